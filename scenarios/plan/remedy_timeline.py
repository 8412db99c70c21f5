"""The steps of a defect's time line from its finding to its repair, in words."""

from collections.abc import Callable, Iterator
from typing import Any

from models.days import LAST_DAY, date_of, days_of
from models.planning.defect_log import DefectLog, number_or_none
from models.planning.remedy_steps import DeadlineSet, RemedySteps, SpeedHeld, SpeedNeeded
from models.records.tables.actions import CLOSING_ACTIONS
from models.track.history import Defect
from models.track.placed_network import PlacedNetwork
from scenarios.plan import naming
from scenarios.plan.action_words import action_in_words
from scenarios.plan.segment_entry import dated
from scenarios.plan.segment_schema import OpenDefect, slow_order_covers
from scenarios.plan.timeline_schema import LifeStep, StepKind, StepState

_STEPS: dict[str, StepKind] = {"slow_order": "slow_order", "barred": "bars", "reinspected": "reinspection"}


def remedy_steps(
    network: PlacedNetwork,
    log: DefectLog,
    steps: RemedySteps,
    defect: Defect,
    entry: OpenDefect,
    id_of: Callable[[str, int], int],
) -> Iterator[LifeStep]:
    """Each action is shown beside the requirement that it met, or else as a step of its own."""
    actions, days = network.records.actions, days_of(network.records.actions.date).tolist()
    left = [row for row, its in log.defect_of.items() if its == defect.record]

    def take(kinds: tuple[str, ...], day: int | None) -> dict[str, Any]:
        """The fields for one of that day's actions, which is then shown nowhere else."""
        row = next((row for row in left if actions.action[row] in kinds and days[row] == day), None)
        if row is None:
            return {}
        left.remove(row)
        shown = {
            "recorded": f"On {date_of(days[row])}: {action_in_words(actions, row)}.",
            "recorded_on": date_of(days[row]),
        }
        return shown | {"table": "actions", "record": id_of("actions", row)}

    yield _found(network, steps, defect, entry).model_copy(update={"record": id_of("defects", defect.record)})
    limits = []
    for needed in steps.speeds():
        step = _slow_order(needed, still_open=steps.closed is None and needed.last_day == network.as_of)
        if step.recorded:
            step = step.model_copy(update=take(("slow_order",), needed.orders[0].first_day))
        limits.append((needed, step))
    for needed, step in limits:  # only now, since an order that failed one limit belongs beside any that it met
        others = _other_orders(needed, step)
        if others and not step.recorded:
            step = step.model_copy(update=take(("slow_order",), others[-1].first_day) | {"recorded": ""})
        said = (_other_order_in_words(each, needed, step) for each in others)
        yield step.model_copy(update={"recorded": " ".join(filter(None, [step.recorded, *said]))})
    is_slow_enough = slow_order_covers(entry.slow_order_mph, entry.lower_speed_mph)
    if entry.slows_before_its_deadline() and not is_slow_enough:
        yield _lower_speed(entry)
    for deadline in steps.deadlines():
        action = "barred" if deadline.remedy.deadline_for == "joint_bars" else "reinspected"
        if step_of_it := _deadline(deadline, _STEPS[action], take((action,), deadline.last_day), steps.closed, entry):
            yield step_of_it
    if steps.closed is None:
        yield LifeStep(step="repair", state="open", required="Repair or replace the rail. Its remedy holds until then.")
    else:
        how = "Its rail was relaid" if steps.closed == defect.relaid else "Repaired"
        by_itself = {"recorded": f"{how} on {date_of(steps.closed)}.", "recorded_on": date_of(steps.closed)}
        yield LifeStep(step="repair", state="done", **by_itself | take(CLOSING_ACTIONS, steps.closed))
    while left:
        kind = actions.action[left[0]]
        yield LifeStep(step=_STEPS.get(kind, "repair"), state="done", **take((kind,), days[left[0]]))


def _found(network: PlacedNetwork, steps: RemedySteps, defect: Defect, entry: OpenDefect) -> LifeStep:
    table, remedy, rules = network.records.defects, steps.first_remedy(), network.policy.rules
    as_found = {name: number_or_none(getattr(table, name)[defect.record]) for name in ("size_pct", "length_in")}
    facts = ", ".join(naming.flaw_facts(entry.model_copy(update=as_found))) or "type and size not recorded"
    required = remedy.problem or naming.TOO_SMALL
    if remedy.in_effect:
        options = ", or ".join(naming.notes_named(list(each)) for each in remedy.options)
        required = f"{naming.sentence(options)} of {rules.remedial_paragraph}{', as advice' * remedy.advice_only}. "
        required += " ".join(map(rules.note_in_words, remedy.in_effect))
    return LifeStep(
        step="found",
        state="done",
        required=required,
        recorded=f"Found {'in service' if defect.service else 'by a test'} on {entry.found_on}: {facts}.",
        recorded_on=entry.found_on,
        table="defects",
    )


def _slow_order(needed: SpeedNeeded, *, still_open: bool) -> LifeStep:
    remedy, first = needed.remedy, date_of(needed.first_day)
    passenger = f" ({mph:g} for passenger trains)" if (mph := remedy.passenger_speed_mph) else ""
    asked: dict[str, Any] = {"step": "slow_order", "due_date": first}
    asked["required"] = f"Limit trains to {remedy.speed_mph:g} mph{passenger} from {first}."
    if still_open and not any(needed.last_day < order.lifted_day for order in needed.orders):
        return LifeStep(state="due", **asked)
    if not needed.orders:
        return LifeStep(state="not_recorded", **asked)
    order = needed.orders[0]
    return LifeStep(
        state="late" if order.first_day > needed.first_day else "done",
        recorded=f"Slow order of {order.speed_mph:g} mph on {date_of(order.first_day)}.",
        recorded_on=date_of(order.first_day),
        **asked,
    )


def _other_orders(needed: SpeedNeeded, step: LifeStep) -> list[SpeedHeld]:
    """The orders that explain why a step is not done. Of one that is still due, only those in force."""
    if step.state == "due":
        return [each for each in needed.other_orders if needed.last_day < each.lifted_day]
    until = needed.orders[0].first_day if needed.orders else LAST_DAY
    return [each for each in needed.other_orders if each.first_day < until and step.state != "done"]


def _other_order_in_words(order: SpeedHeld, needed: SpeedNeeded, step: LifeStep) -> str:
    if step.state == "due":
        return naming.too_fast(order.speed_mph)
    is_too_fast = order.speed_mph > (needed.remedy.speed_mph or 0)
    fault = "was too fast" if is_too_fast else "came only on the day of its repair"
    return f"The slow order of {order.speed_mph:g} mph, placed on {date_of(order.first_day)}, {fault}."


def _lower_speed(entry: OpenDefect) -> LifeStep:
    ordered_mph = entry.slow_order_mph
    return LifeStep(
        step="slow_order",
        state="due",
        required=f"Limit trains to {naming.lower_speed(entry)}.",
        due_date=entry.lower_speed_from,
        recorded="" if ordered_mph is None else f"Its slow order, of {ordered_mph:g} mph, will be too fast.",
    )


def _deadline(
    deadline: DeadlineSet, kind: StepKind, met_by: dict[str, Any], closed: int | None, entry: OpenDefect
) -> LifeStep | None:
    """None for a deadline that a repair, or a stricter remedy, did away with in time."""
    due = dated(deadline.remedy.deadline)
    required = f"{'Fit joint bars' if kind == 'bars' else 'Inspect it again'} by {due}."
    state: StepState = "late" if deadline.was_late else "done"
    if deadline.last_day is None and closed is None:
        state = "overdue" if entry.overdue else "open" if entry.advice_only else "due"
    elif not met_by:
        if not deadline.was_late:
            return None
        met_by = {"recorded": "It was not done in time.", "recorded_on": dated(deadline.last_day or closed)}
    elif not deadline.was_late and due and met_by["recorded_on"] > due:
        met_by["recorded"] += " That was after its date, but the records show no violation."
    return LifeStep(step=kind, state=state, required=required, due_date=due, **met_by)
