"""From replicates' tallies to the reported figures. Each is a ratio of sums, for each year and for all."""

import math
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from models.inspection.delayed.line import Line, Policy, Tally
from models.inspection.delayed.work import expected_defects
from models.numerics import DAYS_PER_YEAR, Floats
from models.sampling.moments import Moments, moments_of
from models.sampling.ratios import UNSEEN_EVENTS, Interval, quotient_interval, ratio_interval

# Denominators that no replicate needs to count follow the tallies.
_MILE_YEARS, _DAYS, _ONE = range(len(Tally), len(Tally) + 3)


class RatioFigure(NamedTuple):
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

# Summarised, after the others, only where waiting has risks.
RISK_FIGURES = {
    "misclassified_pct": RatioFigure(Tally.MISCLASSIFIED, Tally.DETECTED, scale=100, most=100),
    "backlog_breaks_per_mile_year": RatioFigure(Tally.BACKLOG_BREAKS, _MILE_YEARS),
}

Figures = dict[str, Interval | None]


def summarise(line: Line, tallies: Floats) -> Moments:
    """Moments shaped (period, figure, each policy's numerator and denominator). Period 0 is the total."""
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
    """The tallies of breaks that can be more than zero."""
    if expected_defects(line) == 0:
        return set()
    return {Tally.SERVICE, Tally.BACKLOG_BREAKS} if line.backlog_can_break and policy.delays else {Tally.SERVICE}


def policy_interval(group: Moments, policy: int, figure: RatioFigure, possible: Collection[int]) -> Interval | None:
    """Cut to the figure's range. `possible` is from `possible_breaks`."""
    interval = ratio_interval(group, {policy: figure.scale})
    if interval is None:
        return None
    high = interval.high
    if interval.mean == 0 and figure.numerator in possible:
        # Having seen no break does not show that there can be none.
        high = figure.scale * UNSEEN_EVENTS / float(group.replicates * group.means[2 * policy + 1])
    return Interval(interval.mean, max(interval.low, 0.0), min(high, figure.most))


def policy_figures(summary: Moments, period: int, policy: int, possible: Collection[int]) -> Figures:
    return {name: policy_interval(group, policy, figure, possible) for name, figure, group in _groups(summary, period)}


def difference_figures(summary: Moments, period: int, policy: int, *, less: int) -> Figures:
    return {
        name: ratio_interval(group, {policy: figure.scale, less: -figure.scale})
        for name, figure, group in _groups(summary, period)
    }


def car_miles_ratio(summary: Moments, period: int, policy: int, *, over: int) -> Interval | None:
    group = next(group for name, _, group in _groups(summary, period) if name == "car_miles_per_day")
    return quotient_interval(group, policy, over=over)


def service_defects_seen(summary: Moments, period: int, policy: int) -> int:
    """In all the replicates together."""
    return round(summary.replicates * float(summary.means[period, list(FIGURES).index("service_pct"), 2 * policy]))


def _groups(summary: Moments, period: int) -> list[tuple[str, RatioFigure, Moments]]:
    rows = zip((FIGURES | RISK_FIGURES).items(), summary.means[period], summary.products[period], strict=False)
    return [(name, figure, Moments(summary.replicates, means, products)) for (name, figure), means, products in rows]
