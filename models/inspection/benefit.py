"""The risk and benefit of delayed action, in closed form. Orringer et al. 1999, section 5.4.

Letting small defects wait for repair allows the test car to cover more miles, which prevents some broken rails. It also
causes some, because a large defect can be mistaken for a small one and break while it waits.
"""

from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

BASELINE_MILES = 1000.0
NEAR_FAILURE_FRACTION = 0.05  # the fraction of detected defects that are over 50 %HA
MISCLASSIFIED_FRACTION = 0.009  # eq. 23 for defects of 27 %HA or more, which can break in about a day in winter


class Balance(NamedTuple):
    """Numbers of broken rails. `prevented` and `caused` cover the time in which immediate repair tests 1000 miles."""

    prevented: float
    caused: float
    net: float  # prevented minus caused, per 1000 miles tested; a negative value is a net risk


def balance(
    *,
    detected_per_mile_year: float,
    car_miles_ratio: float,
    misclassified_fraction: float = MISCLASSIFIED_FRACTION,
    near_failure_fraction: float = NEAR_FAILURE_FRACTION,
) -> Balance:
    """The broken rails that delayed action prevents and causes. Orringer et al. 1999, section 5.4.

    `car_miles_ratio` is the test car's miles a day under delayed action, divided by those under immediate repair. The
    two fractions are of the detected defects: those wrongly left to wait, and those close to breaking.
    """
    detected = detected_per_mile_year * BASELINE_MILES
    prevented = detected * near_failure_fraction * (car_miles_ratio - 1)
    caused = detected * misclassified_fraction * car_miles_ratio
    return Balance(prevented, caused, (prevented - caused) / car_miles_ratio)


def break_even_ratio(misclassified_fraction: float, near_failure_fraction: float) -> float | None:
    """The `car_miles_ratio` above which delayed action has a net benefit, or None if no ratio gives one.

    It is the root of `balance`, and does not depend on the defect rate.
    """
    margin = near_failure_fraction - misclassified_fraction
    return near_failure_fraction / margin if margin > 1e-12 else None


def break_even_rate(
    years: Iterable[tuple[float, float, float]], *, misclassified_fraction: float, near_failure_fraction: float
) -> float | None:
    """The rate, in detected defects per mile per year, at which the net benefit first rises through zero, or None.

    Each of `years` is a defect rate, then the car's miles a day under immediate and under delayed repair. As in
    Orringer et al. 1999, section 5.4, the car's miles are interpolated linearly between years. The net benefit is not,
    because it is far from linear.
    """
    gain = near_failure_fraction - misclassified_fraction
    curve = sorted((rate, gain * delayed - near_failure_fraction * immediate) for rate, immediate, delayed in years)
    crossings = (
        rate + (next_rate - rate) * lead / (lead - next_lead)
        for (rate, lead), (next_rate, next_lead) in pairwise(curve)
        if lead < 0 <= next_lead
    )
    return next(crossings, None)
