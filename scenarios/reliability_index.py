"""`reliability-index`: the share of rails whose toughness is above the stress intensity K that they experience."""

from statistics import NormalDist
from typing import Annotated

import numpy as np
from pydantic import Field

from models.fracture.reliability import break_fraction, reliability_index
from scenarios.core.declarations import Calculation, Presentation, Table
from scenarios.core.limits import Work
from scenarios.core.plots import Plot, Series
from scenarios.core.schemas import Inputs, Notice, Result

MODEL_VERSION = "1"

Amount = Annotated[float, Field(ge=0, le=1e9)]


class ReliabilityIndexInputs(Inputs):
    """All four are in one unit of your choice. The defaults are the source's toughness and K, in MPa sqrt(m)."""

    strength_mean: Amount = Field(35.0, description="Mean strength, such as the toughness, in any unit")
    strength_sd: Amount = Field(3.0, description="Standard deviation of the strength")
    load_mean: Amount = Field(30.0, description="Mean load, such as the peak K, in the same unit")
    load_sd: Amount = Field(5.0, description="Standard deviation of the load")


class ReliabilityIndexResult(Result):
    index: float | None = Field(description="Standard deviations by which the mean strength is above the mean load")
    reliability: float = Field(description="The share of rails that survive")
    break_fraction: float = Field(description="The share of rails that break")
    inputs: ReliabilityIndexInputs


def calculate(inputs: ReliabilityIndexInputs) -> ReliabilityIndexResult:
    index = reliability_index(inputs.strength_mean, inputs.strength_sd, inputs.load_mean, inputs.load_sd)
    warnings = []
    if index is None:
        broken = float(inputs.load_mean >= inputs.strength_mean)
        survive = 1 - broken
        message = "Nothing varies, so there is no index: every rail breaks, or none does."
        warnings.append(Notice(code="no_scatter", message=message, pointer="/strength_sd"))
    else:
        broken, survive = break_fraction(index), break_fraction(-index)
    if inputs.strength_mean < 3 * inputs.strength_sd:
        message = (
            "With this much scatter, a normally distributed strength is often below zero, so breaks under a small "
            "load are overstated."
        )
        warnings.append(Notice(code="strength_below_zero", message=message, pointer="/strength_sd"))
    return ReliabilityIndexResult(
        index=index,
        reliability=survive,
        break_fraction=broken,
        inputs=inputs,
        warnings=warnings,
        model_version=MODEL_VERSION,
    )


def present(result: ReliabilityIndexResult) -> Presentation:
    def density(name: str, mean: float, sd: float) -> Series:
        values = np.linspace(mean - 4 * sd, mean + 4 * sd, 81).tolist()
        return Series(name, values, [NormalDist(mean, sd).pdf(value) for value in values])

    inputs = result.inputs
    both = [("Strength", inputs.strength_mean, inputs.strength_sd), ("Load", inputs.load_mean, inputs.load_sd)]
    series = [density(*each) for each in both if each[2] > 1e-100]
    index = "none" if result.index is None else f"{result.index:.4g}"
    rows = [("Index", index), ("Survive", f"{result.reliability:.5g}"), ("Break", f"{result.break_fraction:.5g}")]
    return Presentation(
        f"{100 * result.break_fraction:.3g}% break, because the load reaches their strength.",
        [Table("", ("Figure", "Value"), rows)],
        [Plot("Strength and load", "Strength or load", "Probability density", series)] if series else [],
    )


SCENARIO = Calculation(
    name="reliability-index",
    summary="Share of rails that break when both the load and the strength are normally distributed",
    source="INNOTRACK deliverable D4.2.2, annexe D",
    model_version=MODEL_VERSION,
    inputs=ReliabilityIndexInputs,
    result=ReliabilityIndexResult,
    example={"strength_mean": 35, "strength_sd": 3, "load_mean": 30, "load_sd": 5},
    work=lambda inputs: Work(seconds=30e-6, closed_form=True),
    calculate=calculate,
    present=present,
)
