"""The names of the items of a list, by which a comparison pairs them wherever they stand."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

from models.track.numbering import Post
from service.web.forms.labels import choice_label
from service.web.forms.listed_values import significant, stated
from service.web.forms.plain_names import ItemName
from service.web.wording import counted

Row = dict[str, Any]

_DIGITS = 6
_NAMING_INPUTS = ("segment_id", "name", "car", "junction", "input")


def _number(value: float) -> str:
    return significant(value, _DIGITS)


def _mileposts(row: Row) -> str:
    ends = (
        Post(row[f"{end}_mp"], row.get(f"{end}_prefix", ""), row.get(f"{end}_suffix", "")) for end in ("from", "to")
    )
    # A test is the same test whichever way the car travels.
    return f"MP {' to '.join(end.text() for end in sorted(ends))}"


def _stretch(row: Row) -> str:
    return f"{row['segment_id']}, {_mileposts(row)}"


def _defects_in_a_bin(row: Row) -> str:
    least, most = row["from_defects"], row["to_defects"]
    if least == most:
        return counted(least, "defect")
    return f"{least} or more defects" if most is None else f"{least} to {most} defects"


def _policy(row: Row) -> str:
    policy = row["policy"]
    days = ", ".join(str(day + 1) for day in policy["test_start_days"])
    parts = [f"tests on days {days} of the year", f"{counted(policy['chase_repairs_per_day'], 'chase repair')} a day"]
    if policy["followup_repairs_per_day"]:
        warm, cold = (
            f"{_number(policy[f'{season}size_limit_pct'])}%HA for {counted(policy[f'{season}grace_days'], 'day')}"
            for season in ("", "cold_")
        )
        parts.append(f"{counted(policy['followup_repairs_per_day'], 'follow-up repair')} a day")
        parts.append(f"up to {warm}" + f", or {cold} in the cold" * (cold != warm))
    return "; ".join(parts)


def _notes(letters: list[str]) -> str:
    return f"{'note' if len(letters) == 1 else 'notes'} {' and '.join(letters)}"


def _on_an_axis(phrase: str, value: float | Row, unit: str | None) -> str:
    """An action time may be a rule, which gives a time for each band of sizes."""
    if not isinstance(value, dict):
        return phrase.format(_number(value), unit=unit)
    in_pct = value.get("below_sizes_pct")
    times, edges = (", ".join(map(_number, each)) for each in (value["times"], in_pct or value["below_sizes_mm"]))
    return f"{phrase.format(times, unit=unit)} (by size, divided at {edges}{'%HA' if in_pct else ' mm'})"


def _input(row: Row) -> str:
    return f"for the input “{stated(row['input'], ('input',))}”"


# By the field of a result's list: the fields that name one of its rows, and the phrase that they make.
_ROWS: dict[str, tuple[tuple[str, ...], Callable[[Row], str]]] = {
    "allocation": (("segment_id",), lambda row: f"for segment {row['segment_id']}"),
    "by_age": (("rail_age_mgt",), lambda row: f"at a rail age of {_number(row['rail_age_mgt'])} MGT"),
    "by_car": (("car",), lambda row: f"for car {row['car']}"),
    "by_size": (("size_pct",), lambda row: f"at {_number(row['size_pct'])}%HA"),
    "candidates": (("policy",), lambda row: f"for the candidate ({_policy(row)})"),
    "clusters": (("from_mp", "to_mp"), lambda row: f"in the cluster at {_mileposts(row)}"),
    "courses": (("notes",), lambda row: f"under {_notes(row['notes'])}"),
    "curve": (("test_miles",), lambda row: f"with a budget of {_number(row['test_miles'])} test miles"),
    "elasticities": (("input",), _input),
    "factors": (("factor",), lambda row: f"for the factor “{stated(row['factor'], ('factor',))}”"),
    "frequencies": (("from_defects", "to_defects"), lambda row: f"with {_defects_in_a_bin(row)}"),
    "front": (("policy",), lambda row: f"for the trade-off ({_policy(row)})"),
    "grace_over_rules": (("season",), lambda row: f"in the {row['season']} season, whose grace is over the rules"),
    "influences": (("input",), _input),
    "late": (("segment_id", "from_mp", "to_mp"), lambda row: f"for the late track on {_stretch(row)}"),
    "legs": (("car", "date"), lambda row: f"for the leg of car {row['car']} on {row['date']}"),
    "levels": (
        ("amplitude_mpa", "mean_mpa"),
        lambda row: f"at {_number(row['amplitude_mpa'])} MPa about a mean of {_number(row['mean_mpa'])} MPa",
    ),
    "options": (("tests_per_year",), lambda row: f"with {counted(row['tests_per_year'], 'test')} a year"),
    "percentile_lives": (("rails_pct",), lambda row: f"by which {_number(row['rails_pct'])}% of rails have a defect"),
    "planned_tests": (("segment_id",), lambda row: f"for the test of {_stretch(row)}"),
    "slow_orders": (("segment_id", "from_mp", "to_mp"), lambda row: f"for the slow order on {_stretch(row)}"),
    "specimens": (("name",), lambda row: f"for specimen {row['name']}"),
    "stages": (("stage",), lambda row: f"in the stage “{choice_label(row['stage'])}”"),
}
_YEARLY = {"by_year": "in year {}", "interval_spread": "of the interval in year {}"}
# The rows of these lists happen in turn, so that the second test of a stretch is paired with the other's second.
_IN_TURN = {"legs": "date", "planned_tests": "first_date", "late": "from_date", "slow_orders": "from_date"}

# What the positions in a list of figures stand for: the field that has a value for each, and the phrase for one.
_INTERVAL, _ACTION_TIME = ("interval", "at an interval of {} {unit}"), ("action_time", "with {} {unit} to act")
_AGE = ("ages_mgt", "at a rail age of {} MGT")
_AXES = {
    "break_fraction": (_INTERVAL, _ACTION_TIME),
    "breaks_per_mile": (_INTERVAL, _AGE),
    "longest_interval": (_ACTION_TIME,),
    "longest_action_time": (_INTERVAL,),
    "size_at_detection": (("interval", "of the size when found, at an interval of {} {unit}"),),
    "life_left": (("interval", "of the life left when found, at an interval of {} {unit}"),),
    **dict.fromkeys(("started", "large"), (_AGE,)),
    **dict.fromkeys(("service_per_detected", "net_efficiency"), (("interval_mgt", "at an interval of {} MGT"),)),
}


def named_figures(field: str, depth: int, items: list[Any], result: dict[str, Any]) -> dict[ItemName, Any] | None:
    """The items of a result's list by their names, or None if only their order tells them apart.

    `depth` is 0 for the field's own list, and 1 for a list within it. `result` is the whole document.
    """
    if depth < len(axes := _AXES.get(field, ())):
        axis, phrase = axes[depth]
        given = result["inputs"] | result
        values = given.get(axis) if isinstance(given.get(axis), list) else [given.get(axis)]
        if values and None not in values and len(values) == len(items):
            unit = {"mgt": "MGT"}.get(given.get("unit", ""), given.get("unit"))
            return _by_name([_on_an_axis(phrase, value, unit) for value in values], items)
    if field in _YEARLY and _all_have(items, ["year"]):
        return _by_name([_YEARLY[field].format(row["year"]) for row in items], _without(items, ["year"]))
    if field in _ROWS and _all_have(items, _ROWS[field][0]):
        naming, phrase_of = _ROWS[field]
        rows = sorted(items, key=lambda row: row.get(_IN_TURN[field], "")) if field in _IN_TURN else items
        return _by_name([phrase_of(row) for row in rows], _without(rows, naming))
    return None if items else {}


def named_inputs(rows: list[Any]) -> dict[ItemName, Any] | None:
    """The rows of an input's table by their names, or None unless each has a name of its own."""
    for field in _NAMING_INPUTS:
        if _all_have(rows, [field]) and len({row[field] for row in rows if row[field]}) == len(rows):
            return _by_name([f"the row “{stated(row[field], (field,))}”" for row in rows], rows)
    return None


def _all_have(rows: list[Any], fields: Sequence[str]) -> bool:
    """Whether every row has these fields, and a value in the first."""
    return all(isinstance(row, dict) and row.keys() >= set(fields) and row[fields[0]] is not None for row in rows)


def _without(rows: list[Row], fields: Sequence[str]) -> list[Row]:
    return [{name: value for name, value in row.items() if name not in fields} for row in rows]


def _by_name(phrases: list[str], items: list[Any]) -> dict[ItemName, Any]:
    """Items that share a phrase are numbered, from the second on."""
    named, seen = {}, Counter[str]()
    for phrase, item in zip(phrases, items, strict=True):
        seen[phrase] += 1
        named[ItemName(phrase + f" (no. {seen[phrase]})" * (seen[phrase] > 1))] = item
    return named
