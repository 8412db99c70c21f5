"""What a test, a defect and a break cost on each segment, for the schedules by risk.

The terms are those of Liu et al. 2014, eq. 12. Pricing by the day, by class of track and by kind of traffic is our own.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from models.inspection.cost import LIU_2014, Prices, cost_rates_on_each, derailment_usd, unit_costs
from models.numerics import TOLERANCE, Floats
from models.rules.rule_set import RuleSet
from models.rules.search import TrackUse

HEAVIEST_ANNUAL_MGT = 1000.0  # heavier traffic is priced as this, since the cost of train delay grows exponentially


@dataclass(frozen=True)
class RiskPrices:
    """What is added to `Prices`. Without `test_day_usd`, testing is priced by the mile."""

    test_day_usd: float | None
    test_miles_per_day: float
    mobilisation_usd: float
    passenger_factor: float
    hazmat_factor: float

    def one_test_usd(self, track_miles: Floats, prices: Prices) -> Floats:
        """The dollars for one test of each segment. A part of a day costs a whole one."""
        if self.test_day_usd is None:
            return track_miles * unit_costs(1, prices).test_mile_usd + self.mobilisation_usd
        days = np.ceil(track_miles / self.test_miles_per_day - TOLERANCE)
        return np.asarray(days * self.test_day_usd + self.mobilisation_usd)


class SegmentPrices(NamedTuple):
    """Dollars for one of each, on each segment."""

    test_usd: Floats
    detected_usd: Floats
    break_usd: Floats  # with its share of a derailment
    derailment_usd: Floats


def segment_prices(
    track_miles: Floats, annual_mgt: Floats, uses: Sequence[TrackUse], rules: RuleSet, prices: Prices, added: RiskPrices
) -> SegmentPrices:
    """A class's damage is scaled by as much as the user has changed the one price, which a class with none takes."""
    scale, undamaged = (
        prices.derailment_damage_usd / LIU_2014.derailment_damage_usd,
        replace(prices, damage_multiplier=0),
    )
    damage_usd = [rules.derailment_damage_usd(use.track_class) or LIU_2014.derailment_damage_usd for use in uses]
    factors = [added.passenger_factor**use.passenger * added.hazmat_factor**use.hazmat for use in uses]
    traffic = np.clip(annual_mgt, 1e-6, HEAVIEST_ANNUAL_MGT)
    rates = cost_rates_on_each(traffic, prices)
    derailment = (
        prices.damage_multiplier * scale * np.array(damage_usd) + derailment_usd(traffic, undamaged)
    ) * factors
    return SegmentPrices(
        test_usd=added.one_test_usd(track_miles, prices),
        detected_usd=rates.detected_defect_usd,
        break_usd=prices.derailments_per_break * derailment + rates.break_repair_usd,
        derailment_usd=derailment,
    )
