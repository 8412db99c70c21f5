"""The annual cost of rail testing, repairs, train delay and derailments.

Source: Liu et al. 2014, eqs. 6 to 12. The default prices are the paper's, in 2011 US dollars, and its train delay
formulas are for a single-track line. `unit_costs` prices one of each event, and `annual_cost` adds up a year of them.
"""

import math
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from models.numerics import DAYS_PER_YEAR, Floats

Amount = TypeVar("Amount", float, Floats)

POUNDS_PER_TON = 2000
# This limit is ours, not the paper's. The fitted delay grows exponentially with traffic, and at 160 MGT a year it
# prices one repair at $97,000.
DELAY_FITS_HOLD_TO_MGT = 100.0


@dataclass(frozen=True)
class DelayFit:
    """The train-hours of delay caused by one repair: base_hours x exp(per_daily_train x trains per day).

    Liu et al. 2014, eq. 10 (a detected defect) and eq. 11 (a broken rail). See `DELAY_FITS_HOLD_TO_MGT` for the traffic
    above which the fit is not credible.
    """

    base_hours: float
    per_daily_train: float


DEFECT_DELAY = DelayFit(1.503, 0.0811)
BREAK_DELAY = DelayFit(3.559, 0.0805)


@dataclass(frozen=True)
class Prices:
    """The prices and rates that enter the cost model, in the units that their names give.

    The defaults are those given with eqs. 6 to 12 of Liu et al. 2014. Tons are short tons. `extra_derailment_usd` is
    our addition, for routes with hazardous materials or passengers.
    """

    test_speed_mph: float = 15.0
    test_hour_usd: float = 300.0
    rail_lb_per_yard: float = 141.0
    plug_yards: float = 6.0
    new_rail_ton_usd: float = 800.0
    scrap_rail_ton_usd: float = 200.0
    scrap_recovered_fraction: float = 0.95
    defect_work_usd: float = 1570.0
    break_work_usd: float = 2140.0
    tax_fraction: float = 0.53
    train_hour_usd: float = 232.0
    train_mgt: float = 0.006312
    defect_delay: DelayFit | float = DEFECT_DELAY  # a plain number is the cost of the delay in dollars
    break_delay: DelayFit | float = BREAK_DELAY
    derailments_per_break: float = 0.0084
    derailment_damage_usd: float = 616_263.0
    damage_multiplier: float = 1.65
    derailment_outage_hours: float = 24.0
    headway_at_one_mgt_hours: float = 55.33
    extra_derailment_usd: float = 0.0


LIU_2014 = Prices()


@dataclass(frozen=True)
class UnitCosts:
    """The cost in dollars of testing one mile once, and of one detected defect, broken rail or derailment."""

    test_mile_usd: float
    defect_repair_usd: float
    defect_delay_usd: float
    break_repair_usd: float
    break_delay_usd: float
    derailment_delay_usd: float
    derailment_usd: float  # the whole cost of one derailment, including its train delay
    derailment_per_break_usd: float  # that cost times the chance that a broken rail derails a train


@dataclass(frozen=True)
class AnnualCost(Generic[Amount]):
    """The four terms of Liu et al. 2014, eq. 12, in dollars a year. The repair terms include train delay."""

    inspection_usd: Amount
    defect_repair_usd: Amount
    break_repair_usd: Amount
    derailment_usd: Amount

    @property
    def total_usd(self) -> Amount:
        """The sum of the four terms, in dollars a year."""
        return self.inspection_usd + self.defect_repair_usd + self.break_repair_usd + self.derailment_usd


@dataclass(frozen=True)
class CostRates(Generic[Amount]):
    """The coefficients of Liu et al. 2014, eq. 12, in dollars: numbers for one line, or arrays for many segments."""

    test_mile_usd: Amount
    detected_defect_usd: Amount
    break_repair_usd: Amount
    derailment_per_break_usd: Amount

    def cost_of(
        self, *, test_miles: Amount | float = 0.0, detected: Amount | float = 0.0, breaks: Amount | float = 0.0
    ) -> AnnualCost[Amount]:
        """The cost in dollars of so many miles of testing, detected defects and broken rails. This is eq. 12.

        The paper derives the detected defects from the breaks, as S / (S/D). That is 0 / 0 at an interval of 10 MGT,
        so the caller gives them directly.
        """
        return AnnualCost(
            inspection_usd=self.test_mile_usd * test_miles,
            defect_repair_usd=self.detected_defect_usd * detected,
            break_repair_usd=self.break_repair_usd * breaks,
            derailment_usd=self.derailment_per_break_usd * breaks,
        )


def trains_per_day(annual_mgt: Amount, train_mgt: float) -> Amount:
    """The number of trains a day on a line that carries `annual_mgt` a year in trains of `train_mgt` each.

    Liu et al. 2014, the definition of x under eq. 10.
    """
    return annual_mgt / train_mgt / DAYS_PER_YEAR


def unit_costs(annual_mgt: float, prices: Prices = LIU_2014) -> UnitCosts:
    """The cost in dollars of each kind of event, on a line that carries `annual_mgt` (above zero) a year.

    Liu et al. 2014: testing is eq. 7, repairs are eqs. 8 and 9, their train delay is eqs. 10 and 11, and a derailment
    is eq. 6 with the last term of eq. 12. The repair delays are credible up to `DELAY_FITS_HOLD_TO_MGT`.
    """
    derailment = derailment_usd(annual_mgt, prices)
    return UnitCosts(
        test_mile_usd=prices.test_hour_usd / prices.test_speed_mph,
        defect_repair_usd=_repair_usd(prices.defect_work_usd, prices),
        defect_delay_usd=_repair_delay_usd(prices.defect_delay, annual_mgt, prices),
        break_repair_usd=_repair_usd(prices.break_work_usd, prices),
        break_delay_usd=_repair_delay_usd(prices.break_delay, annual_mgt, prices),
        derailment_delay_usd=_derailment_delay_usd(annual_mgt, prices),
        derailment_usd=derailment,
        derailment_per_break_usd=prices.derailments_per_break * derailment,
    )


def derailment_usd(annual_mgt: Amount, prices: Prices) -> Amount:
    """The whole cost in dollars of one derailment: eq. 6 with the last term of eq. 12."""
    delay = _derailment_delay_usd(annual_mgt, prices)
    return prices.damage_multiplier * prices.derailment_damage_usd + delay + prices.extra_derailment_usd


def cost_rates_on_each(annual_mgt: Floats, prices: Prices) -> CostRates[Floats]:
    """`cost_rates` for many lines at once, each with its own MGT a year (above zero)."""
    same, ones = unit_costs(1.0, prices), np.ones_like(annual_mgt)  # only the delays depend on the traffic
    return CostRates(
        test_mile_usd=same.test_mile_usd * ones,
        detected_defect_usd=same.defect_repair_usd * ones + _repair_delay_usd(prices.defect_delay, annual_mgt, prices),
        break_repair_usd=same.break_repair_usd * ones + _repair_delay_usd(prices.break_delay, annual_mgt, prices),
        derailment_per_break_usd=prices.derailments_per_break * derailment_usd(annual_mgt, prices),
    )


def cost_rates(unit: UnitCosts) -> CostRates[float]:
    """The coefficients of eq. 12, in dollars, with each repair's train delay added to the repair."""
    return CostRates(
        test_mile_usd=unit.test_mile_usd,
        detected_defect_usd=unit.defect_repair_usd + unit.defect_delay_usd,
        break_repair_usd=unit.break_repair_usd + unit.break_delay_usd,
        derailment_per_break_usd=unit.derailment_per_break_usd,
    )


def annual_cost(
    unit: UnitCosts, *, track_miles: float, tests: int, detected_per_mile: float, breaks_per_mile: float
) -> AnnualCost[float]:
    """The cost in dollars of a year in which `track_miles` of track are tested `tests` times. Liu et al. 2014, eq. 12.

    `detected_per_mile` and `breaks_per_mile` are the year's detected defects and broken rails per track mile.
    """
    return cost_rates(unit).cost_of(
        test_miles=tests * track_miles, detected=track_miles * detected_per_mile, breaks=track_miles * breaks_per_mile
    )


def _repair_usd(work_usd: float, prices: Prices) -> float:
    """The after-tax cost of one repair: the plug rail less its scrap value, plus the work. Eqs. 8 and 9."""
    tons = prices.rail_lb_per_yard * prices.plug_yards / POUNDS_PER_TON
    net_ton_usd = prices.new_rail_ton_usd - prices.scrap_recovered_fraction * prices.scrap_rail_ton_usd
    return (tons * net_ton_usd + work_usd) * (1 - prices.tax_fraction)


def _repair_delay_usd(delay: DelayFit | float, annual_mgt: Amount, prices: Prices) -> Amount | float:
    if not isinstance(delay, DelayFit):
        return delay
    power = delay.per_daily_train * trains_per_day(annual_mgt, prices.train_mgt)
    return prices.train_hour_usd * delay.base_hours * (math.exp(power) if isinstance(power, float) else np.exp(power))


def _derailment_delay_usd(annual_mgt: Amount, prices: Prices) -> Amount:
    """The cost of the trains held up while a derailment closes the line. Eq. 6.

    The paper rounds the number of following trains to the nearest integer, which can give the last train a negative
    wait. We round down instead.
    """
    outage, headway = prices.derailment_outage_hours, prices.headway_at_one_mgt_hours / annual_mgt
    following = (outage / headway) // 1
    return prices.train_hour_usd * (following + 1) * (outage - headway * following / 2)
