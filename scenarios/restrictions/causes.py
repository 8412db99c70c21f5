"""The restriction that each defect, suspect, plug and untested stretch of a plan calls for."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

from models.planning.policy import PlanPolicy
from scenarios.plan import naming
from scenarios.plan.field_schema import OpenSuspect, Plug
from scenarios.plan.plug_list import plug_name
from scenarios.plan.posts import as_ends, ends_of, post_of, stretch_fields
from scenarios.plan.segment_schema import OpenDefect, SegmentPlan, UntestedGap, slow_order_covers
from scenarios.plan.suspect_list import suspect_name
from scenarios.restrictions.schema import ComingRestriction, Restriction

Restrictions = Iterator[Restriction]

_A_DAY = timedelta(1)
_NOTICE = timedelta(7)  # our own figure, for how long a printed list may stay in use
_NEEDED = {"joint_bars": "joint bars", "inspection": "an inspection"}


def for_defect(
    defect: OpenDefect, record_id: int, segment: SegmentPlan | None, ordered_on: date | None, size_doubt: str
) -> Restrictions:
    """`ordered_on` is the day when one of its actions first slowed trains, if any did."""
    name = naming.sentence(naming.defect_name(defect))
    about: dict[str, Any] = {"defect_id": defect.defect_id or None, "table": "defects", "record_id": record_id}
    about |= {"since": defect.found_on, "paragraph": defect.paragraph, "supervised": defect.supervised}
    if defect.restricts_speed or defect.urgent or defect.problem or segment is None:
        notes = f" is open under {naming.notes_named(defect.in_effect)}" if defect.in_effect else " is open"
        lifted_by = "Repair or replace the rail."
        if defect.deadline_for and not defect.advice_only:
            needed = _NEEDED[defect.deadline_for]
            lifted_by += f" It {'needed' if defect.overdue else 'needs'} {needed} by {defect.deadline}."
        cause = f"{name}{notes}." + " On this class of track its remedy is only advice." * defect.advice_only
        cause = f"{cause} {defect.lapsed_inspection()}".rstrip()
        doubts = [
            size_doubt,
            defect.problem and f"{defect.problem} Have a designated person judge it.",
            "Its size is only in words, so it is taken at its worst." * bool(defect.size_word),
            "This is the strictest remedy of any class of track." * defect.strictest_class,
        ]
        yield _at_a_point(defect, segment, doubts, kind="defect", cause=cause, lifted_by=lifted_by, **about)
    elif ordered_on:
        unrestricted = defect.model_copy(update={"speed_limit_mph": None, "passenger_speed_limit_mph": None})
        about |= {"kind": "slow_order", "cause": f"A slow order is recorded on {naming.defect_name(defect)}."}
        about |= {"lifted_by": "Repair or replace the rail.", "paragraph": "", "since": ordered_on}
        has_speed = defect.slow_order_mph is not None
        order = _at_a_point(unrestricted, segment, ["Its record gives no speed." * (not has_speed)], **about)
        yield order.model_copy(update={"covered": has_speed})


def for_suspect(
    suspect: OpenSuspect, record_id: int, segment: SegmentPlan | None, *, is_verified: bool
) -> Restrictions:
    """`is_verified` is for one that was verified as a defect, which has no record yet."""
    if not (suspect.overdue or suspect.broken or is_verified):
        return
    state = "was verified as a defect, which has no record yet" if is_verified else "may be a broken rail"
    if suspect.verify_by and suspect.overdue and not suspect.broken:
        state = "had to be verified " + (
            f"by {suspect.verify_by:%Y-%m-%d %H:%M}" if suspect.hours_allowed else "at once"
        )
    notes = f" It comes under {naming.notes_named(suspect.in_effect)}." * bool(suspect.in_effect)
    unknown = "The remedial table gives no speed for what is suspected." * (suspect.speed_limit_mph is None)
    yield _at_a_point(
        suspect,
        segment,
        [unknown, naming.suspected_size_doubt(suspect.size_pct)],
        kind="suspect",
        cause=f"{naming.sentence(suspect_name(suspect))} {state}.{notes}",
        paragraph=suspect.paragraph,
        supervised=suspect.supervised,
        since=(
            suspect.indicated_at if suspect.broken or is_verified else suspect.verify_by or suspect.indicated_at
        ).date(),
        lifted_by=f"{'Record the defect' if is_verified else 'Verify it'}. A defect then has its own remedy.",
        suspect_id=suspect.suspect_id or None,
        table="suspects",
        record_id=record_id,
    )


def coming_for(flaw: OpenDefect | OpenSuspect, record_id: int, as_of: date) -> Iterator[ComingRestriction]:
    """The notice of its next lower speed, if that is near."""
    if flaw.lower_speed_from is None or flaw.lower_speed_mph is None or flaw.lower_speed_from > as_of + _NOTICE:
        return
    name = naming.defect_name(flaw) if isinstance(flaw, OpenDefect) else suspect_name(flaw)
    message = f"The limit over {name} falls to {naming.lower_speed(flaw)}."
    if (is_covered := slow_order_covers(flaw.slow_order_mph, flaw.lower_speed_mph)) is not None:
        verdict = "is slow enough while it stands" if is_covered else "will be too fast"
        message += f" Its slow order, of {flaw.slow_order_mph:g} mph, {verdict}."
    yield ComingRestriction(
        line=flaw.line,
        from_date=flaw.lower_speed_from,
        required_mph=flaw.lower_speed_mph,
        message=message,
        table="defects" if isinstance(flaw, OpenDefect) else "suspects",
        record_id=record_id,
    )


def for_plug(plug: Plug, record_id: int, segment: SegmentPlan) -> Restriction:
    """For one that is past its limit. `record_id` is that of the defect that it replaced."""
    return _at_a_point(
        plug,
        segment,
        [],
        kind="plug",
        cause=f"{naming.sentence(plug_name(plug))} is past its limit. {plug.required}",
        paragraph=plug.paragraph,
        supervised=False,
        since=plug.lawful_until + _A_DAY if plug.lawful_until else plug.installed_on,
        lifted_by="Test the plug, or replace it.",
        defect_id=plug.defect_id or None,
        table="defects",
        record_id=record_id,
    )


def for_gap(gap: UntestedGap, segment: SegmentPlan, policy: PlanPolicy, slow_order_mph: float | None) -> Restrictions:
    if not (gap.overdue or (gap.protected and segment.rule_status != "not_applicable")):
        return
    speed, where = policy.rules.protecting_speed_mph, naming.place(segment.segment_id, "", "", ends_of(gap))
    state = f"has had no valid search since {gap.last_covered}" if gap.last_covered else "has no test on record"
    yield Restriction(
        **segment.model_dump(include={"segment_id", "line", "track"}),
        **stretch_fields(ends_of(gap)),
        **_speeds(speed, speed, slow_order_mph, segment),
        supervised=False,
        kind="untested_stretch",
        cause=f"{where} {state}{', and is overdue' * gap.overdue}. {gap.remedy}",
        paragraph=gap.paragraph,
        since=gap.rule_due_date and gap.rule_due_date + _A_DAY,
        lifted_by="Make a valid search of it, or replace its rail.",
        doubt="The rules give no speed that makes it lawful." * (speed is None),
    )


def _at_a_point(
    point: OpenDefect | OpenSuspect | Plug, segment: SegmentPlan | None, doubts: list[str | None], **about: Any
) -> Restriction:
    ends = as_ends(post_of(point))
    if not isinstance(point, Plug) and point.lower_speed_from:
        about |= point.model_dump(include=set(naming.LOWER_SPEED_FIELDS))
        about["cause"] += f" The rule's limit falls to {naming.lower_speed(point)}."
    if segment is None:
        doubts.append("It lies on no segment, so its place and the class of its track are in doubt.")
    if ends is None:
        ends = ends_of(segment) if segment else None
        doubts.append(f"It has no milepost, so it may be anywhere on its {'segment' if segment else 'line'}.")
    return Restriction(
        **point.model_dump(include={"segment_id", "line", "track"}),
        **stretch_fields(ends),
        **_speeds(point.speed_limit_mph, point.passenger_speed_limit_mph, point.slow_order_mph, segment),
        doubt=" ".join(filter(None, doubts)),
        **about,
    )


def _speeds(
    freight: float | None, passenger: float | None, ordered: float | None, segment: SegmentPlan | None
) -> dict[str, Any]:
    def lower(required: float | None) -> float | None:
        return min((each for each in (required, ordered) if each is not None), default=None)

    return {
        "required_mph": freight,
        "slow_order_mph": ordered,
        "speed_limit_mph": lower(freight),
        "passenger_speed_limit_mph": lower(passenger) if segment and segment.passenger else None,
        "covered": bool(slow_order_covers(ordered, freight)),
    }
