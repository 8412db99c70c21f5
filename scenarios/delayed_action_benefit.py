"""`delayed-action-benefit`: the 1999 report's balance of the breaks that delaying repairs prevents and causes."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from models.inspection import benefit
from scenarios.core.alternatives import one_of
from scenarios.core.declarations import Calculation, Presentation, Table
from scenarios.core.descriptions import Description
from scenarios.core.limits import Work
from scenarios.core.messages import Message
from scenarios.core.plots import Mark, Plot, Series
from scenarios.core.schemas import Inputs, Notice, Result, optional
from scenarios.inputs.quantities import Fraction
from scenarios.inputs.sizing_error import SOURCE, printed_error_warning

MODEL_VERSION = "1"

MilesPerDay = Annotated[float, Field(ge=0.1, le=1000)]


class CarMilesPerDay(Inputs):
    """The car's mean miles a day under each policy, from your records or from the delayed action simulation."""

    immediate: MilesPerDay = Field(description="Miles a day when every defect is repaired at once")
    delayed: MilesPerDay = Field(description="Miles a day when small defects may wait")


class BenefitInputs(Inputs):
    detected_per_mile_year: float = Field(
        ge=0, le=1000, description="Defects per mile per year that tests find under immediate repair"
    )
    car_miles_ratio: Annotated[float, Field(ge=0.01, le=100)] | None = optional(
        "The car's miles a day under delayed action, divided by those under immediate repair"
    )
    car_miles_per_day: CarMilesPerDay | None = optional(
        "The car's miles a day under each policy, in place of their ratio"
    )
    misclassified_fraction: Fraction = Field(
        benefit.MISCLASSIFIED_FRACTION,
        description=Description(
            "Share of detected defects that are wrongly measured as small and then break; see "
            "{scenario:misclassification-risk}"
        ),
    )
    near_failure_fraction: Fraction = Field(
        benefit.NEAR_FAILURE_FRACTION, description="Share of detected defects that would break if not found soon"
    )

    @model_validator(mode="after")
    def _has_the_cars_progress(self) -> Self:
        one_of(self, "car_miles_ratio", "car_miles_per_day")
        return self

    def balance_at(self, car_miles_ratio: float) -> benefit.Balance:
        return benefit.balance(
            detected_per_mile_year=self.detected_per_mile_year,
            car_miles_ratio=car_miles_ratio,
            misclassified_fraction=self.misclassified_fraction,
            near_failure_fraction=self.near_failure_fraction,
        )


class BenefitResult(Result):
    net_per_1000_miles: float = Field(
        description="Breaks prevented for each 1000 miles tested; negative if breaks are added"
    )
    prevented_per_1000_miles: float = Field(
        description="Breaks prevented by the extra miles, in the days that immediate repair takes to test 1000 miles"
    )
    caused_per_1000_miles: float = Field(description="Breaks caused by misclassified defects, in the same days")
    car_miles_ratio: float = Field(description="As given, or from `car_miles_per_day`")
    break_even_car_miles_ratio: float | None = Field(
        description="The ratio above which there is a net benefit; null if there never is one"
    )
    inputs: BenefitInputs


def calculate(inputs: BenefitInputs) -> BenefitResult:
    miles = inputs.car_miles_per_day
    ratio = miles.delayed / miles.immediate if miles else inputs.car_miles_ratio or 1.0
    balance = inputs.balance_at(ratio)
    break_even = benefit.break_even_ratio(inputs.misclassified_fraction, inputs.near_failure_fraction)
    warnings = []
    if inputs.misclassified_fraction == benefit.MISCLASSIFIED_FRACTION:
        warnings.append(printed_error_warning("/misclassified_fraction"))
    if ratio < 1:
        message = (
            "The car is slower under delayed action here, which never happens in the report. Check that the two are "
            "not swapped."
        )
        pointer = "/car_miles_per_day" if miles else "/car_miles_ratio"
        warnings.append(Notice(code="delayed_is_slower", message=message, pointer=pointer))
    if break_even is None:
        message = Message(
            "No gain in miles gives a benefit unless {field:misclassified_fraction} is less than "
            "{field:near_failure_fraction}."
        )
        warnings.append(Notice(code="never_breaks_even", message=message, pointer="/misclassified_fraction"))
    return BenefitResult(
        net_per_1000_miles=balance.net,
        prevented_per_1000_miles=balance.prevented,
        caused_per_1000_miles=balance.caused,
        car_miles_ratio=ratio,
        break_even_car_miles_ratio=break_even,
        inputs=inputs,
        warnings=warnings,
        model_version=MODEL_VERSION,
    )


def present(result: BenefitResult) -> Presentation:
    net, ratio, break_even = result.net_per_1000_miles, result.car_miles_ratio, result.break_even_car_miles_ratio
    headline = (
        f"By the report's balance, delayed action {'adds' if net < 0 else 'saves'} {abs(net):.2f} broken rails "
        "for each 1,000 miles tested."
    )
    rows = [
        ("Breaks prevented by the extra miles", f"{result.prevented_per_1000_miles:.2f}"),
        ("Breaks caused by misclassification", f"{result.caused_per_1000_miles:.2f}"),
        ("Net, for each 1,000 miles tested", f"{net:.2f}"),
        ("Ratio of car miles a day", f"{ratio:.3f}"),
        ("Ratio that breaks even", "none" if break_even is None else f"{break_even:.3f}"),
    ]
    least, most = min(1, ratio), max(2, 1.2 * ratio)
    ratios = [least + (most - least) * step / 50 for step in range(51)]
    plot = Plot(
        "Net benefit against the car's gain",
        "Car miles a day, delayed over immediate",
        "Breaks prevented in 1,000 miles",
        [Series("Net benefit", ratios, [result.inputs.balance_at(each).net for each in ratios])],
        [Mark("This line", ratio, net), Mark("Break-even", y=0)],
    )
    return Presentation(headline, [Table("", ("Figure", "Value"), rows)], [plot])


_REPORT = {"detected_per_mile_year": 0.5, "car_miles_ratio": 1.29}

SCENARIO = Calculation(
    name="delayed-action-benefit",
    summary="Broken rails that delayed action prevents by testing more miles, minus those that sizing error causes",
    source=f"{SOURCE}, section 5.4",
    model_version=MODEL_VERSION,
    inputs=BenefitInputs,
    result=BenefitResult,
    example=_REPORT,
    presets={
        "The report's example": _REPORT,
        "With the error fitted to its Table 3": _REPORT | {"misclassified_fraction": 0.0427},
        "From the car's miles a day": {
            "detected_per_mile_year": 0.5,
            "car_miles_per_day": {"immediate": 21.92, "delayed": 28.35},
        },
    },
    work=lambda inputs: Work(seconds=20e-6, closed_form=True),
    calculate=calculate,
    present=present,
)
