"""`delayed-action-benefit`: the 1999 report's balance of failures prevented and caused by letting defects wait."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from models.inspection import benefit
from scenarios.core.alternatives import one_of
from scenarios.core.declarations import Calculation, Presentation, Table
from scenarios.core.limits import Work
from scenarios.core.plots import Mark, Plot, Series
from scenarios.core.schemas import Inputs, Notice, Result, optional
from scenarios.inputs.quantities import Fraction
from scenarios.inputs.sizing_error import SOURCE, printed_error_warning

MODEL_VERSION = "1"

MilesPerDay = Annotated[float, Field(ge=0.1, le=1000)]


class CarMilesPerDay(Inputs):
    """The detector car's mean progress under each policy, from your records or from `delayed-action`."""

    immediate: MilesPerDay = Field(description="When every defect is repaired at once")
    delayed: MilesPerDay = Field(description="When small ones may wait")


class BenefitInputs(Inputs):
    detected_per_mile_year: float = Field(ge=0, le=1000, description="Defects that tests find under immediate repair")
    car_miles_ratio: Annotated[float, Field(ge=0.01, le=100)] | None = optional(
        "The car's miles a day under delayed action, over those under immediate repair"
    )
    car_miles_per_day: CarMilesPerDay | None = optional("The two figures themselves, in place of their ratio")
    misclassified_fraction: Fraction = Field(
        benefit.MISCLASSIFIED_FRACTION,
        description="Share of detected defects that pass as small and then break; see `misclassification-risk`",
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
    net_per_1000_miles: float = Field(description="Rail failures saved for each 1000 miles tested; below 0, added")
    prevented_per_1000_miles: float = Field(
        description="By the extra miles, in the days that immediate repair takes to test 1000"
    )
    caused_per_1000_miles: float = Field(description="By misclassified defects, in the same days")
    car_miles_ratio: float = Field(description="As given, or from `car_miles_per_day`")
    break_even_car_miles_ratio: float | None = Field(description="Past this there is a net benefit; null if never")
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
        message = "The car is slower under delayed action here, which the report never meets. Check which is which."
        pointer = "/car_miles_per_day" if miles else "/car_miles_ratio"
        warnings.append(Notice(code="delayed_is_slower", message=message, pointer=pointer))
    if break_even is None:
        message = 'No gain in miles gives a benefit unless this is less than "near_failure_fraction".'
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
        f"By the report's balance, delayed action {'adds' if net < 0 else 'saves'} {abs(net):.2f} rail failures "
        "for each 1,000 miles tested."
    )
    rows = [
        ("Failures prevented by the extra miles", f"{result.prevented_per_1000_miles:.2f}"),
        ("Failures caused by misclassification", f"{result.caused_per_1000_miles:.2f}"),
        ("Net, for each 1,000 miles tested", f"{net:.2f}"),
        ("Ratio of car miles a day", f"{ratio:.3f}"),
        ("Ratio that breaks even", "none" if break_even is None else f"{break_even:.3f}"),
    ]
    least, most = min(1, ratio), max(2, 1.2 * ratio)
    ratios = [least + (most - least) * step / 50 for step in range(51)]
    plot = Plot(
        "Net benefit against the car's gain",
        "Car miles a day, delayed over immediate",
        "Failures saved in 1,000 miles",
        [Series("Net benefit", ratios, [result.inputs.balance_at(each).net for each in ratios])],
        [Mark("This line", ratio, net), Mark("Break-even", y=0)],
    )
    return Presentation(headline, [Table("", ("Figure", "Value"), rows)], [plot])


_REPORT = {"detected_per_mile_year": 0.5, "car_miles_ratio": 1.29}

SCENARIO = Calculation(
    name="delayed-action-benefit",
    summary="Rail failures that delayed action prevents by testing more miles, less those that sizing error causes",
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
