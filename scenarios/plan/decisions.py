"""What the year's decisions share: the plan that they start from, and the figures of a year with their intervals."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np
from pydantic import Field

from models.days import day_of
from models.numerics import Floats
from models.planning.differences import difference_interval
from models.planning.schedules import RiskSchedules, SteadyYear
from models.records import Records
from models.risk.fitting import FEWEST_BREAKS
from models.risk.outlook import shared_break_variance
from models.track.placed_network import PlacedNetwork
from models.track.proposal import with_segments
from scenarios.core.schemas import Estimate, Notice, Outputs, Result
from scenarios.plan.naming import counted, first_few
from scenarios.plan.risk_figures import estimate
from scenarios.plan.settings import PlanSettings

MOST_NAMED = 10


class PlanSource(NamedTuple):
    """All that a plan was made from, so that its fit can be made again exactly."""

    records: Records
    as_of: date
    settings: PlanSettings
    today: date

    def placed(self) -> PlacedNetwork:
        day = day_of(self.as_of)
        return PlacedNetwork(with_segments(self.records, day), day, self.settings.policy(), day_of(self.today))


class YearDecision(Result):
    summary: str = Field(description="The answer in one sentence")
    as_of: date = Field(description="The date of the plan that it rests on")
    plan: str = Field("", description="That plan's id")


class YearFigures(Outputs):
    """A steady year. Each interval is that of the expected figure: a real year's count scatters more."""

    test_miles: float
    test_usd: float = Field(description="The cost of running the test cars")
    breaks: Estimate
    total_usd: Estimate = Field(description="With repairs, delay and derailments")


class Uncertainty:
    """Gives totals their intervals. `breaks_fitted` is the number of service defects in the network's fit."""

    def __init__(self, schedules: RiskSchedules, breaks_fitted: int) -> None:
        self.shared, self._miles = shared_break_variance(breaks_fitted), schedules.segments.track_miles
        self.own = np.maximum(schedules.segments.break_variance - self.shared, 0)

    def of_total(self, by_segment: Floats, certain: float = 0.0) -> Estimate:
        return estimate(*difference_interval(by_segment, self.own, self.shared), plus=certain)

    def of_year(self, year: SteadyYear, other_miles: float = 0.0, other_usd: float = 0.0) -> YearFigures:
        """The others are the tests of segments that are not in `year`."""
        test_usd = float(year.test_usd.sum()) + other_usd
        return YearFigures(
            test_miles=float((self._miles * year.tests).sum()) + other_miles,
            test_usd=test_usd,
            breaks=self.of_total(year.breaks),
            total_usd=self.of_total(np.maximum(year.total_usd - year.test_usd, 0), test_usd),
        )


def breaks_in_words(breaks: float) -> str:
    """One decimal, or two figures below 1, so that a small number does not read as none."""
    return f"{breaks:,.1f}" if abs(breaks) >= 1 or abs(breaks) < 0.001 else f"{breaks:.2g}"


def fit_warnings(without_forecast: Sequence[str], breaks_fitted: int) -> Iterator[Notice]:
    if without_forecast:
        message = (
            f"There is no forecast for {first_few(without_forecast, MOST_NAMED)}, so the defects and breaks there are "
            "unknown, and are left out. The plan's warnings say what is missing."
        )
        yield Notice(code="segments_left_out", message=message, pointer="")
    if breaks_fitted < FEWEST_BREAKS:
        message = (
            f"The risk model has {counted(breaks_fitted, 'service defect')} to learn from, so these figures rest "
            "mostly on what we assume. Import more years of defects, with the broken rails."
        )
        yield Notice(code="thin_records", message=message, pointer="")
