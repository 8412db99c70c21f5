"""From replicates' tallies to the reported figures. Each is a ratio of sums, for each year and for all."""

import math
from typing import NamedTuple

import numpy as np

from models.inspection.delayed.line import Line, Tally
from models.numerics import DAYS_PER_YEAR, Floats
from models.sampling.moments import Moments, moments_of
from models.sampling.ratios import UNSEEN_EVENTS, Interval, ratio_interval

# Denominators that no replicate needs to count follow the tallies.
_MILE_YEARS, _DAYS, _ONE = range(len(Tally), len(Tally) + 3)


class Figure(NamedTuple):
    numerator: int
    denominator: int
    scale: float = 1.0
    most: float = math.inf


FIGURES = {
    "detected_per_mile_year": Figure(Tally.DETECTED, _MILE_YEARS),
    "service_per_mile_year": Figure(Tally.SERVICE, _MILE_YEARS),
    "service_pct": Figure(Tally.SERVICE, Tally.DETECTED, scale=100),
    "car_miles_per_day": Figure(Tally.CAR_MILES, Tally.CAR_DAYS),
    "car_days": Figure(Tally.CAR_DAYS, _ONE),
    "over_15_pct": Figure(Tally.OVER_15, Tally.DETECTED, scale=100, most=100),
    "over_25_pct": Figure(Tally.OVER_25, Tally.DETECTED, scale=100, most=100),
    "mean_backlog_defects": Figure(Tally.BACKLOG_DAYS, _DAYS),
    "peak_backlog_defects": Figure(Tally.PEAK_BACKLOG, _ONE),
    "late_passes": Figure(Tally.LATE_PASSES, _ONE),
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
    pairs = periods[..., [[figure.numerator, figure.denominator] for figure in FIGURES.values()]]
    return moments_of(np.moveaxis(pairs, 1, 3).reshape(replicates, years + 1, len(FIGURES), 2 * policies))


def policy_figures(summary: Moments, period: int, policy: int, *, defects_form: bool) -> Figures:
    figures: Figures = {}
    for name, figure, group in _groups(summary, period):
        interval = ratio_interval(group, {policy: figure.scale})
        if interval is not None:
            high = interval.high
            if interval.mean == 0 and figure.numerator == Tally.SERVICE and defects_form:
                # Having seen no break does not show that there can be none.
                high = figure.scale * UNSEEN_EVENTS / float(group.replicates * group.means[2 * policy + 1])
            interval = Interval(interval.mean, max(interval.low, 0.0), min(high, figure.most))
        figures[name] = interval
    return figures


def difference_figures(summary: Moments, period: int, policy: int, *, less: int) -> Figures:
    return {
        name: ratio_interval(group, {policy: figure.scale, less: -figure.scale})
        for name, figure, group in _groups(summary, period)
    }


def service_defects_seen(summary: Moments, period: int, policy: int) -> int:
    """In all the replicates together."""
    return round(summary.replicates * float(summary.means[period, list(FIGURES).index("service_pct"), 2 * policy]))


def _groups(summary: Moments, period: int) -> list[tuple[str, Figure, Moments]]:
    return [
        (name, figure, Moments(summary.replicates, summary.means[period, row], summary.products[period, row]))
        for row, (name, figure) in enumerate(FIGURES.items())
    ]
