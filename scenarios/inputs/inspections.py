"""The test intervals and repair times for which `minimum-action` and `breakage` give a grid of results."""

from collections.abc import Sequence
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from models.inspection.growth import SizeUnit
from models.inspection.misses import ActionTimes
from scenarios.core.alternatives import chosen_by, one_of, tagged
from scenarios.core.declarations import Table
from scenarios.core.descriptions import Description, in_place_of
from scenarios.core.faults import InputError
from scenarios.core.messages import Message, field_name
from scenarios.core.plots import Mark, Plot, Series
from scenarios.core.schemas import Inputs, Notice, Outputs, optional
from scenarios.inputs.points import check_rising
from scenarios.inputs.quantities import AnnualMgt, SizeMm, SizePct

Interval = Annotated[float, Field(ge=0.001, le=1e6)]
Wait = Annotated[float, Field(ge=0, le=1e6)]
_FEW = Field(min_length=1, max_length=12)


class ActionRule(Inputs):
    """Times allowed for a repair that depend on the defect's size when it is found, as in a rule book."""

    below_sizes_pct: Annotated[list[SizePct], _FEW] | None = optional(
        "The upper edges of the size bands, in increasing order"
    )
    below_sizes_mm: Annotated[list[SizeMm], _FEW] | None = optional(in_place_of("below_sizes_pct"))
    times: list[Wait] = Field(
        max_length=13, description="The time allowed for a defect below each edge, then one for all larger defects"
    )

    @model_validator(mode="after")
    def _has_a_time_for_each_band(self) -> Self:
        check_rising(str(one_of(self, "below_sizes_pct", "below_sizes_mm")), self.edges())
        if len(self.times) != len(self.edges()) + 1:
            raise InputError(
                "/times", f"Give {len(self.edges()) + 1} times: one below each edge, and one for larger defects."
            )
        return self

    def edges(self) -> list[float]:
        return self.below_sizes_pct or self.below_sizes_mm or []


def _form(value: object) -> type | None:
    forms: dict[type, type] = {list: list, dict: ActionRule, int: float, float: float, bool: float}
    return forms.get(type(value))


_MUST_BE = Message("Must be a number, or an object with {field:below_sizes_pct} and {field:times}")
_Action = Annotated[Wait, tagged(float)] | Annotated[ActionRule, tagged(ActionRule)]
OneAction = Annotated[_Action, chosen_by(lambda value: None if isinstance(value, list) else _form(value), _MUST_BE)]


class Inspections(Inputs):
    interval: Annotated[
        Annotated[Interval, tagged(float)] | Annotated[list[Interval], _FEW, tagged(list)],
        chosen_by(
            lambda value: None if isinstance(value, dict) else _form(value), "Must be a number or a list of them"
        ),
    ] = Field(
        description=Description("Time or tonnage between two tests, in the chosen {field:unit}: one value, or a list")
    )
    action_time: Annotated[
        _Action | Annotated[list[OneAction], _FEW, tagged(list)], chosen_by(_form, _MUST_BE + ", or a list of those")
    ] = Field(
        0.0,
        description=Description(
            "Time or tonnage from finding a defect to repairing it, in the chosen {field:unit}: one value, a rule by "
            "size, or a list of either"
        ),
    )
    unit: Literal["mgt", "days"] = Field("mgt", description="The unit of the intervals, action times and lives")
    target_break_fraction: Annotated[float, Field(ge=1e-9, le=0.99)] | None = optional(
        "The share of defects that may break. If given, the longest action times and intervals that meet it are found"
    )
    annual_mgt: AnnualMgt | None = optional(
        "Traffic a year, to convert tonnage to days. If left out, a foot crack uses that of its own trains"
    )
    inspectable: bool = Field(
        True, description="Whether a test can search this rail. Rail that cannot be searched gets no grace period"
    )

    def intervals(self) -> list[float]:
        return self.interval if isinstance(self.interval, list) else [self.interval]

    def given_actions(self) -> list[float | ActionRule]:
        return self.action_time if isinstance(self.action_time, list) else [self.action_time]

    def actions(self) -> list[ActionTimes]:
        return [
            ActionTimes(tuple(each.times), tuple(each.edges()))
            if isinstance(each, ActionRule)
            else ActionTimes((each,))
            for each in self.given_actions()
        ]

    def check_size_unit(self, size_unit: SizeUnit) -> None:
        for number, rule in enumerate(self.given_actions()):
            if isinstance(rule, ActionRule) and getattr(rule, f"below_sizes_{size_unit}") is None:
                pointer = "/action_time" + f"/{number}" * isinstance(self.action_time, list)
                raise InputError(
                    pointer,
                    Message("Give {}, in the unit of the growth curve.", field_name("below_sizes_" + size_unit)),
                )

    def unit_name(self) -> str:
        return "MGT" if self.unit == "mgt" else "days"

    def with_unit(self, figure: str) -> str:
        """A time that is already formatted, followed by its unit: "5 MGT", "28 days" or "1 day"."""
        return f"{figure} {'day' if (figure, self.unit) == ('1', 'days') else self.unit_name()}"

    def action_labels(self) -> list[str]:
        return [f"Repair {self.deadline_words(action)}" for action in self.given_actions()]

    def deadline_words(self, action: float | ActionRule) -> str:
        """When a repair is due, such as "at once" or "within 5 MGT"."""
        if not isinstance(action, ActionRule):
            return "within " + self.with_unit(f"{action:g}") if action else "at once"
        size_unit = "%HA" if action.below_sizes_pct else "mm"
        bands = (
            f"{time:g} below {edge:g} {size_unit}" for time, edge in zip(action.times, action.edges(), strict=False)
        )
        return f"within {', '.join(bands)}, else " + self.with_unit(f"{action.times[-1]:g}")


class Longest(Outputs):
    longest_action_time: list[float | None] | None = Field(
        description=(
            "For each interval, the longest action time that meets the target; null in the list where even immediate "
            "action misses it. Null without a target"
        )
    )
    longest_interval: list[float | None] | None = Field(
        description="For each action time, the longest interval that meets the target"
    )


def inspection_warnings(inputs: Inspections, longest: Longest) -> list[Notice]:
    if not inputs.inspectable:
        message = "Rail that cannot be inspected breaks at every defect that grows, and gets no grace period."
        return [Notice(code="not_inspectable", message=message, pointer="/inspectable")]
    warnings = []
    if None in (longest.longest_action_time or ()):
        message = "At some intervals too many defects are never found: even immediate action misses the target."
        warnings.append(Notice(code="target_missed_at_once", message=message, pointer="/interval"))
    if None in (longest.longest_interval or ()):
        message = "With some action times, no interval that was searched meets the target."
        warnings.append(Notice(code="no_interval_meets_target", message=message, pointer="/action_time"))
    return warnings


def grid_headline(inputs: Inspections, first_fraction: float, longest: Longest) -> str:
    interval = inputs.with_unit(f"{inputs.intervals()[0]:g}")
    action = f"repair {inputs.deadline_words(inputs.given_actions()[0])}"
    headline = f"Test every {interval} and {action}, and {100 * first_fraction:.3g}% of defects break"
    if longest.longest_action_time is None or inputs.target_break_fraction is None:
        return f"{headline}."
    wait, target = longest.longest_action_time[0], f"{100 * inputs.target_break_fraction:g}%"
    if wait is None:
        return f"{headline}; no wait can be given for a target of {target}."
    return f"{headline}; a repair may wait {inputs.with_unit(f'{wait:,.4g}')} before {target} break."


def grid_tables(inputs: Inspections, cells: Sequence[Sequence[str]], longest: Longest) -> list[Table]:
    def shown(value: float | None) -> str:
        return "none" if value is None else f"{value:,.4g}"

    unit, intervals = inputs.unit_name(), [f"{interval:g}" for interval in inputs.intervals()]
    rows = [(interval, *row) for interval, row in zip(intervals, cells, strict=True)]
    tables = [Table("Defects that break, %", (f"Interval, {unit}", *inputs.action_labels()), rows)]
    if longest.longest_action_time is not None and longest.longest_interval is not None:
        waits = list(zip(intervals, map(shown, longest.longest_action_time), strict=True))
        gaps = list(zip(inputs.action_labels(), map(shown, longest.longest_interval), strict=True))
        tables.append(Table("Longest action time for the target", (f"Interval, {unit}", f"Action time, {unit}"), waits))
        tables.append(Table("Longest interval for the target", ("Action", f"Interval, {unit}"), gaps))
    return tables


def grid_plot(inputs: Inspections, *grids: Sequence[Sequence[float]]) -> Plot:
    """Plot the break fractions.

    `grids` holds their means, then the ends of their confidence intervals if they have any.
    """
    order = sorted(range(len(inputs.intervals())), key=inputs.intervals().__getitem__)
    intervals = [inputs.intervals()[row] for row in order]
    series = []
    for column, label in enumerate(inputs.action_labels()):
        means, *ends = ([100 * grid[row][column] for row in order] for grid in grids)
        series.append(Series(label, intervals, means, "line" if len(order) > 1 else "points", *ends))
    marks = [] if inputs.target_break_fraction is None else [Mark("Target", y=100 * inputs.target_break_fraction)]
    return Plot("Defects that break", f"Test interval, {inputs.unit_name()}", "Break before repair, %", series, marks)
