"""`defect-forecast`: the defects that rail will form as it ages, and the test interval that it needs at each age."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from models.inspection import forecast, misses
from models.inspection.chart import ORRINGER_1990
from models.numerics import Floats
from scenarios.core.declarations import Calculation, Presentation, Table
from scenarios.core.descriptions import Description
from scenarios.core.limits import Work
from scenarios.core.messages import Message
from scenarios.core.numbers import WHOLE
from scenarios.core.plots import Mark, Plot, Series
from scenarios.core.schemas import Inputs, Notice, Outputs, Result
from scenarios.inputs.miss_model import LinearMissModel, MissModelInput, miss_model, miss_model_warnings
from scenarios.inputs.quantities import IntervalMgt, RailAgeMgt
from scenarios.inputs.rail_mix import RailMix

MODEL_VERSION = "1"


class _Span(Inputs):
    rail_age_mgt: RailAgeMgt = 0.0
    tonnage_mgt: float = Field(ge=0.001, le=100_000, description="Tonnage to forecast over, starting at that age")


class DefectForecastInputs(RailMix, _Span):  # pydantic lists the last base's fields first
    steps: Annotated[int, WHOLE] = Field(
        10,
        ge=1,
        le=1000,
        description=Description("Number of equal steps into which the forecast {api:(`by_age`) }is divided"),
    )
    percentiles: list[Annotated[float, Field(ge=0.001, le=99.999)]] = Field(
        [1.0, 2.0, 5.0, 10.0, 50.0],
        max_length=100,
        description="Percentages of the rails. The result gives the age by which each has had a defect",
    )
    interval_mgt: IntervalMgt = Field(20.0, description="A constant test interval, to compare with the ideal one")
    miss_model: MissModelInput = LinearMissModel()
    target_per_mile: float = Field(
        ORRINGER_1990.target_per_mile,
        ge=1e-6,
        le=1000,
        description="Service defects per mile to allow between two tests",
    )
    cap_mgt: IntervalMgt = Field(ORRINGER_1990.cap_mgt, description="Longest ideal interval")

    @model_validator(mode="after")
    def _curves_fit(self) -> Self:
        self.misses()
        return self

    def misses(self) -> misses.MissModel:
        return miss_model(self.miss_model, annual_mgt=None)

    def ages(self) -> Floats:
        return self.rail_age_mgt + np.linspace(0, self.tonnage_mgt, self.steps + 1)


class AtAge(Outputs):
    rail_age_mgt: float
    defects_per_mile: float = Field(description="Defects formed since the start of the forecast")
    defects_per_mile_mgt: float = Field(description="Rate of formation at this age")
    ideal_interval_mgt: float = Field(
        description="The interval that holds service defects at the target, or `cap_mgt` if that is shorter"
    )
    service_per_mile_test: float = Field(description="Service defects between two tests at the constant interval")


class PercentileLife(Outputs):
    rails_pct: float
    life_mgt: float | None = Field(description="Age by which that share has had a defect; null with no rails")


class DefectForecastResult(Result):
    defects_per_mile: float = Field(description="Defects formed over the whole forecast")
    defects_per_mile_by_population: list[float] = Field(description="The same, for each population in turn")
    ideal_interval_mgt: float = Field(description="The ideal interval at the start of the forecast")
    service_per_mile_test: float = Field(
        description="Service defects between two tests at the constant interval, as a mean over the forecast"
    )
    by_age: list[AtAge] = Field(description="Figures at the start of the forecast, and at the end of each step")
    percentile_lives: list[PercentileLife]
    inputs: DefectForecastInputs


def calculate(inputs: DefectForecastInputs) -> DefectForecastResult:
    mix, ages, model = inputs.mix(), inputs.ages(), inputs.misses()
    formed = np.append(0.0, np.cumsum(forecast.formed_per_mile(mix, ages))).tolist()
    rates = forecast.formed_per_mile_mgt(mix, ages).tolist()
    ideal = forecast.ideal_interval_mgt(
        mix, ages, misses=model, target_per_mile=inputs.target_per_mile, cap_mgt=inputs.cap_mgt
    ).tolist()
    missed_mgt = inputs.interval_mgt * float(misses.missed_fraction(model, np.array([inputs.interval_mgt]))[0])
    lives = forecast.percentile_lives_mgt(mix, np.array(inputs.percentiles))

    warnings = miss_model_warnings(model, [inputs.interval_mgt, *ideal]) + _age_warnings(inputs)
    if lives is None:
        pointer = "/formation" if inputs.formation else "/populations"
        message = Message("{field:rails_per_mile} is 0, so no defects form and there are no lives to give.")
        warnings.append(Notice(code="no_rails", message=message, pointer=pointer))
    return DefectForecastResult(
        defects_per_mile=formed[-1],
        defects_per_mile_by_population=[forecast.formed_per_mile([rails], ages[[0, -1]]).item() for rails in mix],
        ideal_interval_mgt=ideal[0],
        service_per_mile_test=formed[-1] / inputs.tonnage_mgt * missed_mgt,
        by_age=[
            AtAge(
                rail_age_mgt=age,
                defects_per_mile=so_far,
                defects_per_mile_mgt=rate,
                ideal_interval_mgt=interval,
                service_per_mile_test=rate * missed_mgt,
            )
            for age, so_far, rate, interval in zip(ages.tolist(), formed, rates, ideal, strict=True)
        ],
        percentile_lives=[
            PercentileLife(rails_pct=percentile, life_mgt=None if lives is None else float(lives[index]))
            for index, percentile in enumerate(inputs.percentiles)
        ],
        inputs=inputs,
        warnings=warnings,
        model_version=MODEL_VERSION,
    )


def _age_warnings(inputs: DefectForecastInputs) -> list[Notice]:
    end = inputs.rail_age_mgt + inputs.tonnage_mgt
    warnings = inputs.old_rail_warnings(end, "/tonnage_mgt")
    for index, rails in enumerate(inputs.members()):
        if rails.formation.shape < 1 and inputs.rail_age_mgt <= rails.start_age_mgt <= end:
            message = "With a shape under 1, new rail forms defects at an unbounded rate. Disregard the rate at age 0."
            pointer = f"/populations/{index}/formation/shape" if inputs.populations else "/formation/shape"
            warnings.append(Notice(code="rate_unbounded_on_new_rail", message=message, pointer=pointer))
    return warnings


def work(inputs: DefectForecastInputs) -> Work:
    mix, ages, model = inputs.mix(), inputs.ages(), inputs.misses()
    seconds = 1.5e-3 + 100e-6 * len(mix) + 6e-6 * len(ages) + 3e-6 * len(mix) * len(inputs.percentiles)
    seconds += misses.missed_fraction_seconds(model, np.array([inputs.interval_mgt]))
    seconds += forecast.ideal_interval_seconds(
        mix, ages, misses=model, target_per_mile=inputs.target_per_mile, cap_mgt=inputs.cap_mgt
    )
    return Work(
        seconds=seconds,
        result_bytes=2000 + 200 * len(ages) + 80 * len(inputs.percentiles) + 300 * len(mix),
        pointer="/steps",
        advice=Message("Give fewer {field:steps}, or use the linear miss model."),
    )


def present(result: DefectForecastResult) -> Presentation:
    first, last = result.by_age[0], result.by_age[-1]
    headline = (
        f"From {first.rail_age_mgt:,g} to {last.rail_age_mgt:,g} MGT a mile forms {result.defects_per_mile:.3g} "
        f"defects. The ideal interval goes from {first.ideal_interval_mgt:.1f} to {last.ideal_interval_mgt:.1f} MGT."
    )
    ages = [
        (
            f"{at.rail_age_mgt:,g}",
            f"{at.defects_per_mile:.3f}",
            f"{at.ideal_interval_mgt:.1f}",
            f"{at.service_per_mile_test:.4f}",
        )
        for at in result.by_age
    ]
    ages.append(("mean", "", "", f"{result.service_per_mile_test:.4f}"))
    lives = [(f"{at.rails_pct:g}%", f"{at.life_mgt:,.1f}") for at in result.percentile_lives if at.life_mgt is not None]
    columns = (
        "Age, MGT",
        "Defects so far",
        "Ideal interval",
        f"Service defects per {result.inputs.interval_mgt:g} MGT",
    )
    tables = [Table("On a mile of track", columns, ages), Table("Lives", ("Rails with a defect", "Age, MGT"), lives)]
    return Presentation(headline, [table for table in tables if table.rows], _plots(result))


def _plots(result: DefectForecastResult) -> list[Plot]:
    def by_age(title: str, unit: str, figure: str, *marks: Mark) -> Plot:
        ages, values = [at.rail_age_mgt for at in result.by_age], [getattr(at, figure) for at in result.by_age]
        return Plot(title, "Rail age, MGT", unit, [Series(title, ages, values)], marks)

    return [
        by_age("Defects formed so far", "Defects a mile", "defects_per_mile"),
        by_age("Ideal test interval", "MGT", "ideal_interval_mgt"),
        by_age(
            f"Service defects at a constant {result.inputs.interval_mgt:g} MGT",
            "A mile, between two tests",
            "service_per_mile_test",
            Mark("Target", y=result.inputs.target_per_mile),
        ),
    ]


SCENARIO = Calculation(
    name="defect-forecast",
    summary="Defects that a mile of rail will form as it ages, and the ideal test interval at each age",
    source="Orringer 1990, DOT/FRA/ORD-90/05, sections 2.1.1 and 2.3, eqs. 1 and 16",
    model_version=MODEL_VERSION,
    inputs=DefectForecastInputs,
    result=DefectForecastResult,
    example={"tonnage_mgt": 1080, "steps": 9},
    presets={
        "Mixed freight (Figs. 17 and 19)": {"tonnage_mgt": 1080, "steps": 27},
        "Heavy haul (Figs. 17 and 19)": {"tonnage_mgt": 400, "steps": 20, "formation": "heavy-haul"},
        "Sound rail with a weak tenth": {
            "tonnage_mgt": 600,
            "steps": 30,
            "populations": [
                {"formation": {"rails_per_mile": 246}},
                {"formation": {"scale_mgt": 710, "rails_per_mile": 27}},
            ],
        },
    },
    work=work,
    calculate=calculate,
    present=present,
)
