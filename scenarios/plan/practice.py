"""Today's practice where other tonnage is forecast: the same intervals in MGT then take other miles than are run."""

from collections.abc import Iterable, Iterator
from typing import Any, Protocol

from scenarios.core.schemas import Notice

_SAME_MILES = 0.01  # as a share of them


class PractisedSegment(Protocol):
    """What this reads of a segment's entry in a plan."""

    @property
    def track_miles(self) -> float: ...
    @property
    def annual_mgt(self) -> float | None: ...
    @property
    def risk(self) -> Any: ...


def miles_added_by_forecast(segments: Iterable[PractisedSegment]) -> float:
    """How many of the test miles of today's practice are there only because other tonnage is forecast."""
    return sum(
        added_miles(each.track_miles * steady.practice_tests_per_year, each.annual_mgt, steady.annual_mgt)
        for each in segments
        if each.risk and (steady := each.risk.steady)
    )


def added_miles(test_miles: float, todays_mgt: float | None, coming_mgt: float) -> float:
    """The same for one segment. It is negative if less tonnage is forecast."""
    return test_miles * (1 - (todays_mgt or 0) / coming_mgt) if coming_mgt else 0.0


def at_todays_traffic(practice_miles: float, added: float) -> float | None:
    """The test miles that are really run, or None if they are those of today's practice."""
    return practice_miles - added if abs(added) > _SAME_MILES * practice_miles else None


def practice_warnings(practice_miles: float, todays_miles: float | None) -> Iterator[Notice]:
    if todays_miles is not None:
        message = (
            f"Other tonnage is forecast, so today's intervals in MGT will take {practice_miles:,.0f} test miles a "
            f"year. At today's traffic they take {todays_miles:,.0f}."
        )
        yield Notice(code="practice_at_forecast_traffic", message=message, pointer="")
