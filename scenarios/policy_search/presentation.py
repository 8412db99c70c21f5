"""The headline, tables and plots of `policy-search`."""

from datetime import date, timedelta

from models.sampling.ratios import LEVEL
from scenarios.core.declarations import Presentation, Table
from scenarios.core.estimate_display import series_of, with_margin
from scenarios.core.plots import Mark, Plot, Series
from scenarios.plan.naming import counted
from scenarios.policy_search.schema import PolicyChoices, PolicyOutcome, PolicySearchResult

_PARTS = {
    "inspection_usd": "Testing",
    "car_days_usd": "Car days",
    "gang_days_usd": "Gang days",
    "defect_repair_usd": "Defects",
    "break_repair_usd": "Breaks",
    "derailment_usd": "Derailments",
    "left_undone_usd": "Left undone",
}
_SERVICE, _COST = "Service defects a mile a year", "Cost a year, $"
_NEW_YEAR = date(2001, 1, 1)  # any year with 365 days would do
_MOST_DATES = 6


def present(result: PolicySearchResult) -> Presentation:
    named = {"Present": result.present} | ({"Best": result.best} if result.best else {})
    if result.best_within_rules and result.best_within_rules != result.best:
        named["Best within the rules"] = result.best_within_rules
    tables = [_side_by_side(result, named), _front_table(result)]
    plots = [_front_plot(result, named), _parts_plot(named), _years_plot(result, named)]
    return Presentation(_headline(result), tables, plots)


def _headline(result: PolicySearchResult) -> str:
    best, target, count = result.best, result.inputs.max_service_per_mile_year, result.effort.candidates
    if best is None:
        least = min(each.service_per_mile_year.mean for each in result.front)
        none = f"None of the {count:,} policies was" if count > 1 else "The one policy was not"
        return f"{none} shown to meet {target:g} service defects a mile a year: the safest has {least:.3g}."
    policy, change = best.policy, best.difference.total_usd.mean
    waiting = f"a follow-up gang of {policy.followup_repairs_per_day}"
    within = "" if target is None else f" within {target:g} service defects a mile a year"
    against = f"${abs(change):,.0f} {'more' if change > 0 else 'less'} than the present policy"
    cheapest = f"The cheapest of {count:,} policies" if count > 1 else "The one policy"
    return (
        f"{cheapest}{within} has {counted(best.tests_per_year, 'test')} a year, "
        f"a chase gang of {counted(policy.chase_repairs_per_day, 'repair')} a day and "
        f"{waiting if policy.followup_repairs_per_day else 'no delayed repair'}: ${best.total_usd.mean:,.0f} a year"
        f"{'; it is the present policy' if best.is_present else f', {against}'}"
        f"{'' if best.within_rules else ', but its grace period is longer than the rules allow'}."
    )


def _dates(policy: PolicyChoices) -> str:
    days = [_NEW_YEAR + timedelta(days=day) for day in policy.test_start_days]
    more = f" and {len(days) - _MOST_DATES} more" if len(days) > _MOST_DATES else ""
    return ", ".join(f"{day.day} {day:%b}" for day in days[:_MOST_DATES]) + more


def _waiver(outcome: PolicyOutcome) -> str:
    policy = outcome.policy
    if not policy.followup_repairs_per_day:
        return "none"
    warm, cold = (
        f"{policy.size_limit_pct:g}% {policy.grace_days} d",
        f"{policy.cold_size_limit_pct:g}% {policy.cold_grace_days} d",
    )
    return f"{warm}, cold {cold}" + ("" if outcome.within_rules else " (over the rules)")


def _gangs(policy: PolicyChoices) -> str:
    return f"{policy.chase_repairs_per_day} + {policy.followup_repairs_per_day}"


def _side_by_side(result: PolicySearchResult, named: dict[str, PolicyOutcome]) -> Table:
    def column(each: PolicyOutcome) -> dict[str, str]:
        return {
            "Tests due": _dates(each.policy),
            "Repairs a day, chase + follow-up": _gangs(each.policy),
            "May wait: size in %HA, days": _waiver(each),
            _SERVICE: with_margin(each.service_per_mile_year, 5),
            "Change in service defects": with_margin(each.difference.service_per_mile_year, 5),
            _COST: with_margin(each.total_usd, 0),
            "Change in cost, $": with_margin(each.difference.total_usd, 0),
            **{f"{label}, $": with_margin(getattr(each.cost_parts, part), 0) for part, label in _PARTS.items()},
            "Car days a year": with_margin(each.car_days_per_year, 1),
        }

    columns = [column(each) for each in named.values()]
    title = f"With {LEVEL:.0%} intervals ({result.replicates:,} fresh replicates, seed {result.inputs.seed})"
    return Table(title, ("Figure", *named), [(label, *(each[label] for each in columns)) for label in columns[0]])


def _front_table(result: PolicySearchResult) -> Table:
    rows = [
        (
            _dates(each.policy) + " (best)" * (each == result.best) + " (present)" * each.is_present,
            _gangs(each.policy),
            _waiver(each),
            with_margin(each.service_per_mile_year, 5),
            with_margin(each.difference.total_usd, 0),
        )
        for each in result.front
    ]
    columns = ("Tests due", "Gangs", "May wait", "Service a mile a year", "Change in cost, $")
    return Table("The Pareto front: no other policy beat these in both cost and service defects", columns, rows)


def _front_plot(result: PolicySearchResult, named: dict[str, PolicyOutcome]) -> Plot:
    def of_outcomes(name: str, outcomes: list[PolicyOutcome]) -> Series:
        rates = [each.service_per_mile_year.mean for each in outcomes]
        return series_of(name, rates, [each.total_usd for each in outcomes])._replace(style="points")

    picked = [each.policy for each in result.front]
    others = [each for each in result.candidates if each.policy not in picked]
    rates, costs = [each.service_per_mile_year for each in others], [each.total_usd for each in others]
    series = [
        Series("Other candidates (rough)", rates, costs, "points"),
        of_outcomes("The front", sorted(result.front, key=lambda each: each.service_per_mile_year.mean)),
        of_outcomes("Over the rules", [each for each in result.front if not each.within_rules]),
    ]
    marks = [Mark(name, each.service_per_mile_year.mean, each.total_usd.mean) for name, each in named.items()]
    if (target := result.inputs.max_service_per_mile_year) is not None:
        marks.append(Mark("Target", x=target))
    return Plot("Cost against service defects", _SERVICE, _COST, [each for each in series if each.x], marks)


def _parts_plot(named: dict[str, PolicyOutcome]) -> Plot:
    series = [
        Series(label, list(named), [getattr(each.cost_parts, part).mean for each in named.values()], "stacked")
        for part, label in _PARTS.items()
    ]
    return Plot("Where the money goes", "Policy", _COST, series)


def _years_plot(result: PolicySearchResult, named: dict[str, PolicyOutcome]) -> Plot:
    years, target = list(range(1, result.inputs.years + 1)), result.inputs.max_service_per_mile_year
    series = [series_of(name, years, each.service_by_year) for name, each in named.items()]
    marks = [] if target is None else [Mark("Target for the mean", y=target)]
    return Plot("Service defects, year by year", "Year", "Service defects a mile", series, marks)
