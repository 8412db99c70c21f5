"""A network's defects, breaks and cost in a year, at every number of evenly spaced tests. Liu et al. 2014.

A table here has a row for each segment and a column for 1, 2, ... tests a year. Tonnage is in MGT.
"""

from typing import NamedTuple

import numpy as np

from models.inspection import cost
from models.inspection.detection import chance_after, landmarks_mgt
from models.inspection.formation import FormationCurve, defects_per_mile_mgt
from models.inspection.misses import LinearMisses, MissModel, PhysicalMisses, missed_fraction, missed_fraction_seconds
from models.numerics import Floats, Ints
from models.planning.knapsack import Hull, with_rounding

_COARSE_KNOTS, _FINE_KNOTS = 1024, 8192
_CURVE_POINTS = 21


class EqualFrequency(NamedTuple):
    """One frequency for the whole network: `share` of every segment is tested as in `more`, the rest as in `fewer`."""

    tests_per_year: float
    fewer: Ints
    more: Ints
    share: float


def formed_per_mile(formation: FormationCurve, rail_age_mgt: Floats, annual_mgt: Floats, most_tests: int) -> Floats:
    """The table of defects formed per mile in the year, with the rate taken at the middle of each interval. Eq. 1."""
    formed = np.empty((len(annual_mgt), most_tests))
    for tests in range(1, most_tests + 1):
        middles = rail_age_mgt[:, None] + np.outer(annual_mgt, (np.arange(tests) + 0.5) / tests)
        formed[:, tests - 1] = defects_per_mile_mgt(formation, middles).mean(axis=1) * annual_mgt
    return formed


def missed_share(model: MissModel, annual_mgt: Floats, most_tests: int) -> Floats:
    """The table of the share of defects that break before a test finds them. For a large network it is interpolated."""
    intervals = _intervals(annual_mgt, most_tests)
    if isinstance(model, LinearMisses) or (knots := _knots(model, intervals)) is None:
        return missed_fraction(model, intervals)
    # The chance that every test misses is nearly exponential in the tests per MGT.
    log_missed = np.log(np.maximum(missed_fraction(model, knots), 1e-300))
    return np.exp(np.interp(-1 / intervals, -1 / knots, log_missed))


def tables_seconds(model: MissModel, annual_mgt: Floats, most_tests: int) -> float:
    """The estimated run time in seconds of `formed_per_mile` and `missed_share`."""
    seconds = most_tests * (20e-6 + len(annual_mgt) * (0.3e-6 + 20e-9 * most_tests))
    if isinstance(model, LinearMisses):
        return seconds
    # A sample of the traffic stands for the whole, since this must itself be quick.
    traffic = np.unique(annual_mgt)
    sample = traffic[np.linspace(0, len(traffic) - 1, min(len(traffic), 1000)).round().astype(int)]
    intervals = _intervals(sample, most_tests)
    if (evaluated := _knots(model, intervals)) is None:
        evaluated = np.resize(intervals, min(len(traffic) * most_tests, _COARSE_KNOTS + _FINE_KNOTS))
    return seconds + missed_fraction_seconds(model, evaluated, calls=1 + len(evaluated) // 64)


def life_factors(model: PhysicalMisses, interval_mgt: Floats, broken_share: Floats) -> Floats:
    """The factors on the model's growth life with which these intervals would let these shares of defects break."""
    knots = model.growth.life_mgt * np.geomspace(0.02, 50, 4096)
    log_missed = np.maximum.accumulate(np.log(np.maximum(missed_fraction(model, knots), 1e-300)))
    return interval_mgt / np.exp(np.interp(np.log(np.maximum(broken_share, 1e-300)), log_missed, np.log(knots)))


def rails_per_mile_for_rate(
    formation: FormationCurve, rail_age_mgt: float, annual_mgt: float, formed_per_mile_year: float
) -> float | None:
    """The `rails_per_mile` with which this Weibull curve would form so many defects per mile in the coming year.

    The rate of eq. 1 is proportional to the rails in a mile, so this scales the curve to a segment's own fitted rate.
    None if the curve forms no defects at that age.
    """
    by_curve = float(formed_per_mile(formation, np.array([rail_age_mgt]), np.array([annual_mgt]), 4)[0, -1])
    return formation.rails_per_mile * formed_per_mile_year / by_curve if by_curve > 0 else None


def segment_rates(annual_mgt: Floats, prices: cost.Prices, consequence: Floats | float = 1.0) -> cost.CostRates[Floats]:
    """The coefficients of eq. 12 in dollars, as arrays in the shape of `annual_mgt`.

    Only totals are wanted here, so a break's derailments, scaled by `consequence`, are added to its repair.
    """
    rates = cost.cost_rates_on_each(annual_mgt, prices)
    break_usd = rates.break_repair_usd + rates.derailment_per_break_usd * consequence
    return cost.CostRates(rates.test_mile_usd, rates.detected_defect_usd, break_usd, np.zeros_like(annual_mgt))


def cost_usd(
    prices: cost.Prices, track_miles: Floats, annual_mgt: Floats, consequence: Floats, formed: Floats, breaks: Floats
) -> Floats:
    """The table of each segment's yearly cost in dollars, from the tables of its defects formed and broken. Eq. 12."""
    rates = segment_rates(annual_mgt[:, None], prices, consequence[:, None])
    test_miles = np.outer(track_miles, np.arange(1, breaks.shape[1] + 1))
    return rates.cost_of(test_miles=test_miles, detected=formed - breaks, breaks=breaks).total_usd


def equal_frequency(track_miles: Floats, fewest_tests: Ints, most_tests: int, test_miles: float) -> EqualFrequency:
    """The single frequency that uses `test_miles` a year, with a segment's own minimum wherever that is higher."""
    levels = np.maximum(np.arange(1, most_tests + 1)[:, None], fewest_tests)
    spent = levels @ track_miles
    level = max(0, int(np.searchsorted(spent, with_rounding(test_miles), side="right")) - 1)
    above = min(level + 1, most_tests - 1)
    reached = above == level or test_miles <= with_rounding(spent[level])
    share = 0.0 if reached else float((test_miles - spent[level]) / (spent[above] - spent[level]))
    return EqualFrequency(level + 1 + share, levels[level], levels[above], share)


def best_by_budget(hull: Hull, track_miles: Floats, most_miles: float) -> list[Ints]:
    """A series of allocations from the fewest tests up to `most_miles`, each the best for the miles that it uses."""
    spare = min(with_rounding(most_miles) - float(track_miles @ hull.fewest_tests), with_rounding(hull.miles.sum()))
    steps = {hull.steps_within(miles) for miles in np.linspace(0, spare, _CURVE_POINTS).tolist()}
    return [hull.tests_after(count) for count in sorted(steps)]


def _intervals(annual_mgt: Floats, most_tests: int) -> Floats:
    return annual_mgt[:, None] / np.arange(1, most_tests + 1)


def _knots(model: PhysicalMisses, intervals_mgt: Floats) -> Floats | None:
    """The intervals in MGT at which to tabulate the model, or None if it is cheaper to evaluate them all."""
    if len(np.unique(intervals_mgt)) <= _COARSE_KNOTS + _FINE_KNOTS:
        return None
    shortest, longest, life = intervals_mgt.min(), intervals_mgt.max(), model.growth.life_mgt
    # The curve has a corner wherever one more test fits between a defect's becoming detectable and its break.
    landmarks = landmarks_mgt(model.growth, model.detection)
    seen = int(np.argmax(chance_after(model.growth, model.detection, landmarks) > 0))
    corners = np.outer(life - landmarks[max(seen - 1, 0) : seen + 1], 1 / np.arange(1, 65))
    fine = np.clip(np.append(np.geomspace(life / 16, 2 * life, _FINE_KNOTS), corners), shortest, longest)
    return np.union1d(np.geomspace(shortest, longest, _COARSE_KNOTS), fine)
