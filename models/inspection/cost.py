"""What a year of testing, repairs and derailments costs. Liu et al. 2014, eqs. 6 to 12, in 2011 dollars."""

import math
from dataclasses import dataclass

from models.numerics import DAYS_PER_YEAR

POUNDS_PER_TON = 2000
DELAY_FITS_HOLD_TO_MGT = 100.0  # our limit: at 160 MGT a year the fit prices one repair at $97,000


@dataclass(frozen=True)
class DelayFit:
    """Train-hours lost to one repair: base_hours x exp(per_daily_train x trains a day). Eqs. 10 and 11."""

    base_hours: float
    per_daily_train: float


DEFECT_DELAY = DelayFit(1.503, 0.0811)
BREAK_DELAY = DelayFit(3.559, 0.0805)


@dataclass(frozen=True)
class Prices:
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
    defect_delay: DelayFit | float = DEFECT_DELAY  # a number is the cost in dollars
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
    test_mile_usd: float
    defect_repair_usd: float
    defect_delay_usd: float
    break_repair_usd: float
    break_delay_usd: float
    derailment_delay_usd: float
    derailment_usd: float  # of one derailment, its delay included
    derailment_per_break_usd: float


@dataclass(frozen=True)
class AnnualCost:
    inspection_usd: float
    defect_repair_usd: float
    break_repair_usd: float
    derailment_usd: float

    @property
    def total_usd(self) -> float:
        return self.inspection_usd + self.defect_repair_usd + self.break_repair_usd + self.derailment_usd


def trains_per_day(annual_mgt: float, train_mgt: float) -> float:
    return annual_mgt / train_mgt / DAYS_PER_YEAR


def unit_costs(annual_mgt: float, prices: Prices = LIU_2014) -> UnitCosts:
    derailment_delay = _derailment_delay_usd(annual_mgt, prices)
    derailment = (
        prices.damage_multiplier * prices.derailment_damage_usd + derailment_delay + prices.extra_derailment_usd
    )
    return UnitCosts(
        test_mile_usd=prices.test_hour_usd / prices.test_speed_mph,
        defect_repair_usd=_repair_usd(prices.defect_work_usd, prices),
        defect_delay_usd=_repair_delay_usd(prices.defect_delay, annual_mgt, prices),
        break_repair_usd=_repair_usd(prices.break_work_usd, prices),
        break_delay_usd=_repair_delay_usd(prices.break_delay, annual_mgt, prices),
        derailment_delay_usd=derailment_delay,
        derailment_usd=derailment,
        derailment_per_break_usd=prices.derailments_per_break * derailment,
    )


def annual_cost(
    unit: UnitCosts, *, track_miles: float, tests: int, detected_per_mile: float, breaks_per_mile: float
) -> AnnualCost:
    """Eq. 12, with the detected defects given directly: the paper's S / (S/D) is 0 / 0 at 10 MGT."""
    breaks = track_miles * breaks_per_mile
    return AnnualCost(
        inspection_usd=tests * track_miles * unit.test_mile_usd,
        defect_repair_usd=track_miles * detected_per_mile * (unit.defect_repair_usd + unit.defect_delay_usd),
        break_repair_usd=breaks * (unit.break_repair_usd + unit.break_delay_usd),
        derailment_usd=breaks * unit.derailment_per_break_usd,
    )


def _repair_usd(work_usd: float, prices: Prices) -> float:
    """Eqs. 8 and 9."""
    tons = prices.rail_lb_per_yard * prices.plug_yards / POUNDS_PER_TON
    net_ton_usd = prices.new_rail_ton_usd - prices.scrap_recovered_fraction * prices.scrap_rail_ton_usd
    return (tons * net_ton_usd + work_usd) * (1 - prices.tax_fraction)


def _repair_delay_usd(delay: DelayFit | float, annual_mgt: float, prices: Prices) -> float:
    if not isinstance(delay, DelayFit):
        return delay
    trains = trains_per_day(annual_mgt, prices.train_mgt)
    return prices.train_hour_usd * delay.base_hours * math.exp(delay.per_daily_train * trains)


def _derailment_delay_usd(annual_mgt: float, prices: Prices) -> float:
    """Eq. 6. The paper rounds the count of trains, so that its last can wait a negative time; none does here."""
    outage, headway = prices.derailment_outage_hours, prices.headway_at_one_mgt_hours / annual_mgt
    following = math.floor(outage / headway)
    return prices.train_hour_usd * (following + 1) * (outage - headway * following / 2)
