"""`misclassification-risk`: how many defects over the size limit are measured as small, and so left to wait."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from models.inspection import misclassification as model
from models.inspection import sizing
from models.inspection.sizing import SizingError
from models.numerics import Floats
from scenarios.core.alternatives import one_of
from scenarios.core.declarations import Calculation, Presentation, Table
from scenarios.core.faults import InputError
from scenarios.core.limits import Work
from scenarios.core.messages import Message
from scenarios.core.plots import Mark, Plot, Series
from scenarios.core.schemas import Inputs, Notice, Outputs, Result, optional
from scenarios.inputs.sizing_error import (
    SOURCE,
    TABLE_3_PAIRS,
    ErrorMeanIn,
    ErrorSdIn,
    HeadAreaIn2,
    sizing_error_warnings,
)

MODEL_VERSION = "1"

_SHAPES = (0.1, 50.0)  # the range of Weibull shapes that two points may imply
_FEW_PAIRS = 30
_STEP_PCT = 5  # between the rows of `by_size`

DefectPct = Annotated[float, Field(ge=0.1, le=100)]


class SizingPair(Inputs):
    """One defect, sized in track and then broken open."""

    measured_pct: DefectPct = Field(description="Size as measured in track, in percent of the head's area")
    true_pct: DefectPct = Field(description="Size as found when the rail was broken open")


class DetectedSizes(Inputs):
    """Two points on the distribution of the sizes of detected defects. A Weibull curve is fitted through them."""

    first_size_pct: DefectPct = Field(15.0, description="A size, in percent of the head's area")
    over_first_pct: float = Field(55.0, ge=0.001, le=99.999, description="Percent of detected defects that are larger")
    second_size_pct: DefectPct = Field(25.0, description="A larger size")
    over_second_pct: float = Field(
        31.0, ge=0.001, le=99.999, description="Percent of detected defects that are larger than the second size"
    )

    @model_validator(mode="after")
    def _lie_on_a_curve(self) -> Self:
        if self.second_size_pct < self.first_size_pct * (1 + 1e-9):
            raise InputError(
                "/second_size_pct", Message("Must be more than {field:first_size_pct} ({:g}).", self.first_size_pct)
            )
        if self.over_second_pct >= self.over_first_pct:
            raise InputError(
                "/over_second_pct", Message("Must be less than {field:over_first_pct} ({:g}).", self.over_first_pct)
            )
        if not _SHAPES[0] <= (shape := model.shape_through(*self.points())) <= _SHAPES[1]:
            raise InputError(
                "/over_second_pct",
                f"These points give a Weibull shape of {shape:.3g}, outside {_SHAPES[0]:g} to {_SHAPES[1]:g}. "
                "Give two that are further apart.",
            )
        return self

    def points(self) -> tuple[tuple[float, float], tuple[float, float]]:
        first = self.first_size_pct, self.over_first_pct / 100
        return first, (self.second_size_pct, self.over_second_pct / 100)


class MisclassificationInputs(Inputs):
    limit_pct: DefectPct = Field(20.0, description="A defect measured at this size or less may wait")
    from_size_pct: DefectPct | None = optional(
        "Count only defects whose true size is over this, such as those that could break while they wait. By default, "
        "the limit"
    )
    error_mean_in: ErrorMeanIn | None = optional(
        "Mean error in locating the defect's edge; a positive error understates the size. -0.013 by default"
    )
    error_sd_in: ErrorSdIn | None = optional("Standard deviation of that error; 0.103 by default")
    sizing_pairs: Annotated[list[SizingPair], Field(min_length=2, max_length=10_000)] | None = optional(
        "Pairs of measured and true sizes to fit the error to, in place of its mean and standard deviation"
    )
    head_area_in2: HeadAreaIn2 = SizingError.head_area_in2
    detected_sizes: DetectedSizes = Field(DetectedSizes(), description="The true sizes of the defects that tests find")
    max_size_pct: DefectPct = Field(
        model.LARGEST_PCT, description="The largest size that a defect reaches without breaking the rail"
    )
    near_failure_size_pct: DefectPct = Field(50.0, description="Size over which a defect is about to break")

    @model_validator(mode="after")
    def _has_an_error_and_sizes_in_order(self) -> Self:
        for figure in ("mean_in", "sd_in"):
            if not one_of(self, f"error_{figure}", "sizing_pairs", required=False):
                setattr(self, f"error_{figure}", getattr(SizingError, figure))
        if self.limit_pct >= self.max_size_pct:
            raise InputError("/limit_pct", Message("Must be less than {field:max_size_pct} ({:g}).", self.max_size_pct))
        if not self.limit_pct <= self.counted_from() <= self.max_size_pct:
            between = f"{self.limit_pct:g} to {self.max_size_pct:g}"
            raise InputError(
                "/from_size_pct", Message("Must lie from {field:limit_pct} to {field:max_size_pct} ({}).", between)
            )
        return self

    def counted_from(self) -> float:
        return self.from_size_pct or self.limit_pct

    def error(self) -> SizingError:
        if self.sizing_pairs is None:
            return SizingError(self.error_mean_in or 0.0, self.error_sd_in or 0.0, self.head_area_in2)
        measured, true = np.array([(pair.measured_pct, pair.true_pct) for pair in self.sizing_pairs]).T
        return sizing.fitted_error(measured, true, self.head_area_in2)

    def chances(self, true_pct: Floats) -> list[float]:
        limits = {"limit_pct": self.limit_pct, "largest_pct": self.max_size_pct}
        return list(model.chance_misclassified(true_pct, **limits, error=self.error()).tolist())


class AtSize(Outputs):
    size_pct: float = Field(description="A true size")
    chance: float = Field(description="Chance that a defect of this size is measured as within the limit")


class MisclassificationResult(Result):
    misclassified_fraction: float = Field(
        description="Share of all detected defects that are over `from_size_pct` but measured as within the limit"
    )
    near_failure_fraction: float = Field(description="Share of detected defects over `near_failure_size_pct`")
    by_size: list[AtSize] = Field(description="At the limit, and at each multiple of 5 above it")
    error_mean_in: float = Field(description="As given, or as fitted to `sizing_pairs`")
    error_sd_in: float = Field(description="As given, or as fitted to `sizing_pairs`")
    limit_semi_major_in: float = Field(description="Half the width of a defect at the limit")
    size_shape: float = Field(description="Shape of the Weibull curve through `detected_sizes`")
    size_scale_pct: float = Field(description="Scale of the same curve")
    inputs: MisclassificationInputs


def calculate(inputs: MisclassificationInputs) -> MisclassificationResult:
    error, sizes = inputs.error(), model.sizes_through(*inputs.detected_sizes.points())
    limit, largest = inputs.limit_pct, inputs.max_size_pct
    rows = [limit, *(size for size in range(0, 101, _STEP_PCT) if limit < size <= largest)]
    semi_major_in = sizing.semi_major_in(limit, inputs.head_area_in2)
    return MisclassificationResult(
        misclassified_fraction=model.misclassified_fraction(
            sizes, from_pct=inputs.counted_from(), limit_pct=limit, largest_pct=largest, error=error
        ),
        near_failure_fraction=model.share_larger_than(sizes, inputs.near_failure_size_pct),
        by_size=[
            AtSize(size_pct=size, chance=chance)
            for size, chance in zip(rows, inputs.chances(np.array(rows)), strict=True)
        ],
        error_mean_in=error.mean_in,
        error_sd_in=error.sd_in,
        limit_semi_major_in=semi_major_in,
        size_shape=sizes.shape,
        size_scale_pct=sizes.scale_pct,
        inputs=inputs,
        warnings=_warnings(inputs, error, semi_major_in),
        model_version=MODEL_VERSION,
    )


def _warnings(inputs: MisclassificationInputs, error: SizingError, semi_major_in: float) -> list[Notice]:
    warnings = sizing_error_warnings(error, "/error_mean_in")
    if inputs.sizing_pairs and len(inputs.sizing_pairs) < _FEW_PAIRS:
        message = f"An error fitted to {len(inputs.sizing_pairs)} pairs is rough, and this result is sensitive to it."
        warnings.append(Notice(code="few_sizing_pairs", message=message, pointer="/sizing_pairs"))
    if max(abs(error.mean_in), error.sd_in) > semi_major_in / 3:
        message = (
            "The model holds only for errors that are small compared with the defect. At the limit, a defect's half "
            f"width is {semi_major_in:.2g} in, and the error is over a third of that."
        )
        warnings.append(Notice(code="error_large_for_limit", message=message, pointer="/limit_pct"))
    return warnings


def present(result: MisclassificationResult) -> Presentation:
    inputs = result.inputs
    headline = (
        f"Of 1,000 detected defects, {1000 * result.misclassified_fraction:.1f} are over {inputs.counted_from():g}% "
        f"of the head but measure {inputs.limit_pct:g}% or less."
    )
    figures = [
        ("Misclassified fraction", f"{result.misclassified_fraction:.3g}"),
        (f"Fraction over {inputs.near_failure_size_pct:g}% of the head", f"{result.near_failure_fraction:.3g}"),
        ("Mean edge error, in", f"{result.error_mean_in:+.3f}"),
        ("Its standard deviation, in", f"{result.error_sd_in:.3f}"),
        ("Weibull shape of the sizes", f"{result.size_shape:.4g}"),
        ("Weibull scale, % of the head", f"{result.size_scale_pct:.4g}"),
    ]
    by_size = [(f"{at.size_pct:g}", f"{at.chance:.2%}") for at in result.by_size]
    sizes = np.linspace(inputs.limit_pct, inputs.max_size_pct, 121)
    chances = Series("Chance", sizes.tolist(), [100 * chance for chance in inputs.chances(sizes)])
    marks = [Mark("Counted from", x=inputs.counted_from())]
    plots = [Plot("Chance of being measured as small", "True size, % of the head", "Percent", [chances], marks)]
    if pairs := inputs.sizing_pairs:
        measured, true = [pair.measured_pct for pair in pairs], [pair.true_pct for pair in pairs]
        ends = [0, max(measured + true)]
        series = [Series("Defects", measured, true, "points"), Series("No error", ends, ends)]
        plots.append(Plot("The sizing pairs", "Measured, % of the head", "True, % of the head", series))
    tables = [Table("", ("Figure", "Value"), figures), Table("", ("True size, %", "Measured as small"), by_size)]
    return Presentation(headline, tables, plots)


SCENARIO = Calculation(
    name="misclassification-risk",
    summary="Share of detected defects that are over the size limit but are measured as small enough to wait",
    source=f"{SOURCE}, sections 5.1 to 5.3",
    model_version=MODEL_VERSION,
    inputs=MisclassificationInputs,
    result=MisclassificationResult,
    example={"limit_pct": 20, "from_size_pct": 27},
    presets={
        "Large enough to break in a winter day": {"limit_pct": 20, "from_size_pct": 27},
        "Any defect over the winter limit": {"limit_pct": 20},
        "Any defect over the summer limit": {"limit_pct": 25},
        "Error fitted to the report's Table 3": {"limit_pct": 20, "from_size_pct": 27, "sizing_pairs": TABLE_3_PAIRS},
    },
    work=lambda inputs: Work(
        seconds=400e-6 + 5e-6 * len(inputs.sizing_pairs or ()), result_bytes=3000 + 60 * len(inputs.sizing_pairs or ())
    ),
    calculate=calculate,
    present=present,
)
