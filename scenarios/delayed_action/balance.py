"""The report's closed-form balance of benefit and risk for each simulated year. Orringer et al. 1999, Fig. 14."""

from itertools import product

from pydantic import Field

from models.inspection.benefit import Balance, balance
from scenarios.core.schemas import Estimate, Outputs


class YearBalance(Outputs):
    """One year's balance, in broken rails. All but the defect rate are null if a policy's car did not work."""

    year: int = Field(description="Counted from 1")
    detected_per_mile_year: Estimate = Field(description="Defects detected under immediate repair")
    car_miles_ratio: Estimate | None = Field(
        description="Car miles a day under delayed repair, divided by those under immediate repair"
    )
    prevented: Estimate | None = Field(
        description="Breaks prevented by the extra testing, in the days that immediate repair takes to test 1000 miles"
    )
    caused: Estimate | None = Field(description="Breaks caused by misclassification, in the same days")
    net: Estimate | None = Field(
        description="Prevented minus caused, for each 1000 miles tested; a negative value is a net risk"
    )


class Benefit(Outputs):
    by_year: list[YearBalance]
    break_even_detected_per_mile_year: float | None = Field(
        description=(
            "The defect rate at which `net` first rises through zero, interpolated between years; null if it never does"
        )
    )


def year_balance(year: int, rate: Estimate, ratio: Estimate | None, **fractions: float) -> YearBalance:
    """One year's balance.

    Each interval covers the balance at the ends of both inputs' intervals, so it is on the wide side.
    """
    parts: dict[str, Estimate | None] = dict.fromkeys(Balance._fields)
    if ratio is not None:
        points = [(rate.mean, ratio.mean), *product((rate.low, rate.high), (ratio.low, ratio.high))]
        # A wide confidence interval can reach zero, but a ratio of speeds cannot.
        balances = [
            balance(detected_per_mile_year=at, car_miles_ratio=max(by, ratio.mean / 1000), **fractions)
            for at, by in points
        ]
        for name, values in zip(Balance._fields, zip(*balances, strict=True), strict=True):
            parts[name] = Estimate(mean=values[0], low=min(values), high=max(values), level=rate.level)
    return YearBalance(year=year, detected_per_mile_year=rate, car_miles_ratio=ratio, **parts)
