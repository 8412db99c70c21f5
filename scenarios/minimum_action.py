"""`minimum-action`: how many defects break, and how long a repair may wait."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from models.inspection import minimum_action
from models.inspection.growth import GrowthCurve, stretched
from models.inspection.minimum_action import Library
from models.inspection.misses import PhysicalMisses
from models.numerics import DAYS_PER_YEAR
from scenarios.core.alternatives import chosen_by, tagged
from scenarios.core.declarations import Calculation, Presentation
from scenarios.core.faults import InputError
from scenarios.core.limits import Work
from scenarios.core.messages import Message, choice_name
from scenarios.core.schemas import Inputs, Result
from scenarios.inputs.detection import ASSUMED_FOOT_DETECTION, Detection, detection_curve, detection_warnings
from scenarios.inputs.fracture_growth import GrowthOfFootCrack, check_quick
from scenarios.inputs.growth import (
    GROWTH_MUST_BE,
    Growth,
    GrowthForms,
    GrowthTable,
    growth_curve,
    growth_form,
    growth_warnings,
)
from scenarios.inputs.inspections import (
    Inspections,
    Longest,
    grid_headline,
    grid_plot,
    grid_tables,
    inspection_warnings,
)
from scenarios.inputs.quantities import Weight

MODEL_VERSION = "1"


class WeightedGrowth(Inputs):
    """One growth curve in a weighted library of them."""

    growth: Growth
    weight: Weight = 1.0


class MinimumActionInputs(Inspections):
    growth: Annotated[
        GrowthForms | Annotated[list[WeightedGrowth], Field(min_length=1, max_length=200), tagged(list)],
        chosen_by(
            lambda value: list if isinstance(value, list) else growth_form(value),
            Message("{}; or a list of objects with {field:growth} and {field:weight}", GROWTH_MUST_BE),
        ),
    ] = Field("fast-1990", description="Defect size against tonnage or time: one curve, or a weighted library of them")
    detection: Detection = "ultrasonic-1990"

    @model_validator(mode="after")
    def _curves_fit(self) -> Self:
        check_quick([growth for _, growth, _ in self.curves()], "/growth")
        self.check_size_unit(self.library().models[0].growth.size_unit)
        return self

    def curves(self) -> list[tuple[str, Growth, float]]:
        """Each growth curve, with its pointer in the request and its weight."""
        if isinstance(self.growth, list):
            return [(f"/growth/{number}/growth", each.growth, each.weight) for number, each in enumerate(self.growth)]
        return [("/growth", self.growth, 1.0)]

    def library(self) -> Library:
        curves = [self._in_the_requests_unit(growth, pointer) for pointer, growth, _ in self.curves()]
        models = [
            PhysicalMisses(curve, detection_curve(self.detection, curve, pointer="/detection")) for curve in curves
        ]
        return Library(models, [weight for _, _, weight in self.curves()])

    def _in_the_requests_unit(self, growth: Growth, pointer: str) -> GrowthCurve:
        """The growth curve in the request's unit: against days in place of tonnage, if that is the unit."""
        by_day = isinstance(growth, GrowthTable) and growth.days is not None and growth.life_mgt is None
        if by_day == (self.unit == "days"):
            return growth_curve(growth, annual_mgt=DAYS_PER_YEAR, pointer=pointer)
        own = growth.mgt_per_day() * DAYS_PER_YEAR if isinstance(growth, GrowthOfFootCrack) else None
        if (annual_mgt := self.annual_mgt or own) is None:
            clock = "days" if by_day else "tonnage"
            raise InputError(
                "/annual_mgt",
                Message(
                    "Required, because the growth curve is in {} and {field:unit} is {}.", clock, choice_name(self.unit)
                ),
            )
        curve = growth_curve(growth, annual_mgt=annual_mgt, pointer=pointer)
        return curve if by_day else stretched(curve, curve.life_mgt / annual_mgt * DAYS_PER_YEAR)


class MinimumActionResult(Longest, Result):
    break_fraction: list[list[float]] = Field(description="A row for each interval, and a column for each action time")
    inputs: MinimumActionInputs


def calculate(inputs: MinimumActionInputs) -> MinimumActionResult:
    library, target = inputs.library(), inputs.target_break_fraction
    intervals, actions = np.array(inputs.intervals()), inputs.actions()
    fractions = np.ones((len(intervals), len(actions)))
    if inputs.inspectable:
        fractions = np.column_stack([minimum_action.break_fraction(library, intervals, action) for action in actions])
    longest = Longest(longest_action_time=None, longest_interval=None)
    if target is not None:
        searched = inputs.inspectable
        longest = Longest(
            longest_action_time=[
                minimum_action.longest_action(library, each, target) if searched else None for each in intervals
            ],
            longest_interval=[
                minimum_action.longest_interval(library, each, target) if searched else None for each in actions
            ],
        )
    warnings = inspection_warnings(inputs, longest) + detection_warnings(inputs.detection, "/detection")
    for (pointer, _, _), model in zip(inputs.curves(), library.models, strict=True):
        said = {warning.message for warning in warnings}
        warnings += [warning for warning in growth_warnings(model.growth, pointer) if warning.message not in said]
    return MinimumActionResult(
        **dict(longest),
        break_fraction=fractions.tolist(),
        inputs=inputs,
        warnings=warnings,
        model_version=MODEL_VERSION,
    )


def work(inputs: MinimumActionInputs) -> Work:
    grid = np.array(inputs.intervals()), inputs.actions()
    seconds = minimum_action.seconds(inputs.library(), *grid, inputs.target_break_fraction)
    return Work(seconds, pointer="/interval", advice="Give fewer or longer intervals, or fewer curves or action times.")


def present(result: MinimumActionResult) -> Presentation:
    cells = [[f"{100 * fraction:.4g}" for fraction in row] for row in result.break_fraction]
    return Presentation(
        grid_headline(result.inputs, result.break_fraction[0][0], result),
        grid_tables(result.inputs, cells, result),
        [grid_plot(result.inputs, result.break_fraction)],
    )


SCENARIO = Calculation(
    name="minimum-action",
    summary="Share of defects that break for each test interval and repair time, and the longest safe wait",
    source="INNOTRACK deliverable D4.2.2, section 3",
    model_version=MODEL_VERSION,
    inputs=MinimumActionInputs,
    result=MinimumActionResult,
    example={"interval": [10, 20, 25, 40], "action_time": [0, 1, 5], "unit": "mgt", "target_break_fraction": 0.1},
    work=work,
    calculate=calculate,
    present=present,
    presets={
        "Small defects may wait longer": {
            "interval": [10, 20, 30],
            "action_time": [1, {"below_sizes_pct": [20], "times": [10, 1]}],
        },
        "A foot crack, in days": {
            "interval": [182, 365, 730],
            "action_time": [0, 28, 182],
            "unit": "days",
            "target_break_fraction": 0.02,
            "growth": {"kind": "foot-crack", "initial_depth_mm": 2},
            "detection": ASSUMED_FOOT_DETECTION.model_dump(),
        },
    },
)
