"""Turns the counts from many replicates into the reported figures, with confidence intervals.

Each figure is a ratio of two sums, and its name gives its unit. It is estimated for each period: period 0 is the whole
simulation, and period n is year n. Policies are identified by their index.
"""

import math
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from models.inspection.delayed.line import Line, Policy, Tally
from models.inspection.delayed.work import expected_defects
from models.numerics import DAYS_PER_YEAR, Floats
from models.sampling.moments import Moments, moments_of
from models.sampling.ratios import UNSEEN_EVENTS, Interval, quotient_interval, ratio_interval

# Constant denominators, which are appended after the tallies because no replicate needs to count them.
_MILE_YEARS, _DAYS, _ONE = range(len(Tally), len(Tally) + 3)


class RatioFigure(NamedTuple):
    """A figure defined as `scale` x one tally / another. `most` is the largest value that it can have."""

    numerator: int
    denominator: int
    scale: float = 1.0
    most: float = math.inf


FIGURES = {
    "detected_per_mile_year": RatioFigure(Tally.DETECTED, _MILE_YEARS),
    "service_per_mile_year": RatioFigure(Tally.SERVICE, _MILE_YEARS),
    "service_pct": RatioFigure(Tally.SERVICE, Tally.DETECTED, scale=100),
    "car_miles_per_day": RatioFigure(Tally.CAR_MILES, Tally.CAR_DAYS),
    "car_days": RatioFigure(Tally.CAR_DAYS, _ONE),
    "over_15_pct": RatioFigure(Tally.OVER_15, Tally.DETECTED, scale=100, most=100),
    "over_25_pct": RatioFigure(Tally.OVER_25, Tally.DETECTED, scale=100, most=100),
    "mean_backlog_defects": RatioFigure(Tally.BACKLOG_DAYS, _DAYS),
    "peak_backlog_defects": RatioFigure(Tally.PEAK_BACKLOG, _ONE),
    "late_passes": RatioFigure(Tally.LATE_PASSES, _ONE),
}

# These follow the other figures in a summary, but only if `Line.waiting_has_risks`.
RISK_FIGURES = {
    "misclassified_pct": RatioFigure(Tally.MISCLASSIFIED, Tally.DETECTED, scale=100, most=100),
    "backlog_breaks_per_mile_year": RatioFigure(Tally.BACKLOG_BREAKS, _MILE_YEARS),
}

Figures = dict[str, Interval | None]


def summarise(line: Line, tallies: Floats) -> Moments:
    """The moments of every figure's numerator and denominator, from tallies shaped (replicate, policy, year, Tally).

    The means are shaped (period, figure, 2 x policies).
    """
    replicates, policies, years, counted = tallies.shape
    periods = np.empty((replicates, policies, years + 1, _ONE + 1))
    periods[:, :, 1:, :counted] = tallies
    periods[:, :, 1:, counted:] = line.track_miles, DAYS_PER_YEAR, 1
    periods[:, :, 0] = periods[:, :, 1:].sum(axis=2)
    periods[:, :, 0, Tally.PEAK_BACKLOG] = tallies[..., Tally.PEAK_BACKLOG].max(axis=2)
    periods[:, :, 0, _ONE] = 1
    figures = FIGURES | RISK_FIGURES if line.waiting_has_risks else FIGURES
    pairs = periods[..., [[figure.numerator, figure.denominator] for figure in figures.values()]]
    return moments_of(np.moveaxis(pairs, 1, 3).reshape(replicates, years + 1, len(figures), 2 * policies))


def possible_breaks(line: Line, policy: Policy) -> set[Tally]:
    """The tallies of broken rails that could be above zero for this line and policy."""
    if expected_defects(line) == 0:
        return set()
    return {Tally.SERVICE, Tally.BACKLOG_BREAKS} if line.backlog_can_break and policy.delays else {Tally.SERVICE}


def policy_interval(group: Moments, policy: int, figure: RatioFigure, possible: Collection[int]) -> Interval | None:
    """One figure for one policy, with its confidence interval clipped to the figure's range.

    `group` is the moments of that figure in one period, and `possible` comes from `possible_breaks`. The result is None
    if the denominator is zero.
    """
    interval = ratio_interval(group, {policy: figure.scale})
    if interval is None:
        return None
    high = interval.high
    if interval.mean == 0 and figure.numerator in possible:
        # No break was seen, but one is possible, so use the Poisson upper limit for a count of zero.
        high = figure.scale * UNSEEN_EVENTS / float(group.replicates * group.means[2 * policy + 1])
    return Interval(interval.mean, max(interval.low, 0.0), min(high, figure.most))


def policy_figures(summary: Moments, period: int, policy: int, possible: Collection[int]) -> Figures:
    """Every figure for one policy in one period, by name. `possible` comes from `possible_breaks`."""
    return {name: policy_interval(group, policy, figure, possible) for name, figure, group in _groups(summary, period)}


def difference_figures(summary: Moments, period: int, policy: int, *, less: int) -> Figures:
    """Every figure for `policy` minus the same figure for the policy `less`, with paired confidence intervals."""
    return {
        name: ratio_interval(group, {policy: figure.scale, less: -figure.scale})
        for name, figure, group in _groups(summary, period)
    }


def car_miles_ratio(summary: Moments, period: int, policy: int, *, over: int) -> Interval | None:
    """The car's miles a day under `policy`, divided by those under the policy `over`. None if either is zero.

    This is the ratio that Orringer et al. 1999, section 5.4, use to weigh the benefit of delayed action.
    """
    group = next(group for name, _, group in _groups(summary, period) if name == "car_miles_per_day")
    return quotient_interval(group, policy, over=over)


def service_defects_seen(summary: Moments, period: int, policy: int) -> int:
    """The number of service defects under one policy in one period, summed over all the replicates."""
    return round(summary.replicates * float(summary.means[period, list(FIGURES).index("service_pct"), 2 * policy]))


def _groups(summary: Moments, period: int) -> list[tuple[str, RatioFigure, Moments]]:
    rows = zip((FIGURES | RISK_FIGURES).items(), summary.means[period], summary.products[period], strict=False)
    return [(name, figure, Moments(summary.replicates, means, products)) for (name, figure), means, products in rows]
