"""The closed-form balance of delayed action: failures that more testing prevents, against those that waiting causes.

Orringer et al. 1999, section 5.4.
"""

from typing import NamedTuple

BASELINE_MILES = 1000.0
NEAR_FAILURE_FRACTION = 0.05  # of detected defects, those over 50 %HA
MISCLASSIFIED_FRACTION = 0.009  # eq. 23 from 27 %HA, which breaks in little over a winter day


class Balance(NamedTuple):
    """Rail failures. `prevented` and `caused` are for the days in which immediate repair tests 1000 miles."""

    prevented: float
    caused: float
    net: float  # prevented less caused, for each 1000 miles tested; below zero is a net risk


def balance(
    *,
    detected_per_mile_year: float,
    car_miles_ratio: float,
    misclassified_fraction: float = MISCLASSIFIED_FRACTION,
    near_failure_fraction: float = NEAR_FAILURE_FRACTION,
) -> Balance:
    """`car_miles_ratio` is the car's miles a day under delayed action over those under immediate repair."""
    detected = detected_per_mile_year * BASELINE_MILES
    prevented = detected * near_failure_fraction * (car_miles_ratio - 1)
    caused = detected * misclassified_fraction * car_miles_ratio
    return Balance(prevented, caused, (prevented - caused) / car_miles_ratio)


def break_even_ratio(misclassified_fraction: float, near_failure_fraction: float) -> float | None:
    """The ratio of car miles past which there is a net benefit, at any defect rate. None if no ratio gives one."""
    margin = near_failure_fraction - misclassified_fraction
    return near_failure_fraction / margin if margin > 1e-12 else None
