"""The report's closed-form balance of benefit and risk for each simulated year. Orringer et al. 1999, Fig. 14."""

from collections.abc import Iterable
from itertools import pairwise, product

from pydantic import Field

from models.inspection.benefit import Balance, balance
from scenarios.core.schemas import Estimate, Outputs


class YearBalance(Outputs):
    """Rail failures. All but the rate are null in a year in which a policy's car did not work."""

    year: int = Field(description="Counted from 1")
    detected_per_mile_year: Estimate = Field(description="Under immediate repair")
    car_miles_ratio: Estimate | None = Field(description="Car miles a day, delayed over immediate")
    prevented: Estimate | None = Field(description="By the extra testing, while immediate repair tests 1000 miles")
    caused: Estimate | None = Field(description="By misclassification, in the same days")
    net: Estimate | None = Field(description="Prevented less caused, for each 1000 miles tested; below 0 is a risk")


class Benefit(Outputs):
    by_year: list[YearBalance]
    break_even_detected_per_mile_year: float | None = Field(
        description="The rate at which `net` first rises through zero, read between years; null if it does not"
    )


def year_balance(year: int, rate: Estimate, ratio: Estimate | None, **fractions: float) -> YearBalance:
    """Each interval spans the balance at the ends of both inputs' intervals, so it errs on the wide side."""
    parts: dict[str, Estimate | None] = dict.fromkeys(Balance._fields)
    if ratio is not None:
        points = [(rate.mean, ratio.mean), *product((rate.low, rate.high), (ratio.low, ratio.high))]
        # A rough interval can reach zero, which a ratio of speeds cannot.
        balances = [
            balance(detected_per_mile_year=at, car_miles_ratio=max(by, ratio.mean / 1000), **fractions)
            for at, by in points
        ]
        for name, values in zip(Balance._fields, zip(*balances, strict=True), strict=True):
            parts[name] = Estimate(mean=values[0], low=min(values), high=max(values), level=rate.level)
    return YearBalance(year=year, detected_per_mile_year=rate, car_miles_ratio=ratio, **parts)


def break_even_rate(
    years: Iterable[tuple[float, float, float]], *, misclassified_fraction: float, near_failure_fraction: float
) -> float | None:
    """From each year's rate, and its car miles a day under immediate and under delayed repair.

    As in section 5.4, the car miles are read along straight lines between years. The net is far from straight.
    """
    gain = near_failure_fraction - misclassified_fraction
    curve = sorted((rate, gain * delayed - near_failure_fraction * immediate) for rate, immediate, delayed in years)
    crossings = (
        rate + (next_rate - rate) * lead / (lead - next_lead)
        for (rate, lead), (next_rate, next_lead) in pairwise(curve)
        if lead < 0 <= next_lead
    )
    return next(crossings, None)
