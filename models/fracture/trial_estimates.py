"""Estimates from the sums of many crack trials: break fractions, the longest safe times, and what matters most.

Every function reads the `TrialSums` that `trials.tally` makes. Intervals, action times and lives are in the time unit
of the trials, which is MGT or days. INNOTRACK D4.2.2, section 3.3, and Broek and Rice 1981, section 9.2, say what a
reliability analysis should report. The estimators are standard statistics and are not from either report.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from models.fracture.cracks import ENDINGS, Ending
from models.fracture.trials import EXTREMES, Ageing, Regime, TrialSums, started_by
from models.numerics import Floats
from models.sampling import histograms
from models.sampling.proportions import bounded_mean_interval, proportion_interval
from models.sampling.ratios import Interval


class CrackPercentiles(NamedTuple):
    """Percentiles over the cracks whose life is finite. An entry is None if it would describe no crack."""

    life: list[float] | None
    size_at_detection: list[list[float] | None]  # for each reported interval, in the unit of the detection curve
    life_left: list[list[float] | None]  # at detection, for each reported interval


class InputInfluence(NamedTuple):
    """How much one random input matters. The break fractions are at the first interval and action time."""

    life_variance_share: float | None  # of the variance of ln(life); None if the life does not vary
    least_break_fraction: float  # in the input's most favourable band
    most_break_fraction: float  # in its least favourable band


class AgeEstimates(NamedTuple):
    """Cumulative figures from new rail. Each innermost list has one value for each of `Ageing.ages_mgt`."""

    started: list[float]  # the probability that a crack has formed in one rail
    large: list[Interval]  # the probability that it has passed the large size or broken, with no tests
    breaks_per_mile: list[list[Interval]]  # for each reported interval, at the first action time


def trial_count(sums: TrialSums) -> int:
    """The number of trials that the sums cover."""
    return int(sums["endings"].sum())


def ending_shares(sums: TrialSums) -> dict[Ending, float]:
    """The fraction of the trials in which the crack's growth ended in each way."""
    return dict(zip(ENDINGS, (sums["endings"] / trial_count(sums)).tolist(), strict=True))


def break_fractions(sums: TrialSums, regime: Regime) -> list[list[Interval]]:
    """The fraction of cracks that break the rail, with a row for each reported interval and a column for each action.

    The confidence intervals are Clopper-Pearson intervals.
    """
    count = trial_count(sums)
    return [[proportion_interval(breaks, count) for breaks in row] for row in sums["breaks"][: regime.reported]]


def longest_action_times(sums: TrialSums, target: float) -> list[float | None]:
    """For each reported interval, the longest wait for a repair that keeps the break fraction within `target`.

    Cracks that no test detects use up part of the target. The rest of it is a number of detected cracks that may
    break, and the answer is that quantile of the life left at detection. An entry is None if the undetected cracks
    alone exceed the target, or if every wait meets it.
    """
    undetected = sums["lives"].sum() - sums["left"].sum(axis=1)
    may_break = target * trial_count(sums) - undetected
    return [
        histograms.value_at(left, allowed) if 0 <= allowed < left.sum() else None
        for left, allowed in zip(sums["left"], may_break, strict=True)
    ]


def longest_intervals(sums: TrialSums, regime: Regime, target: float) -> list[float | None]:
    """For each action time, the longest test interval that keeps the break fraction within `target`.

    It interpolates linearly between the longest of the regime's intervals that meets the target and the next one. An
    entry is None if no interval meets the target, or if the longest does.
    """
    count = trial_count(sums)
    return [_longest_interval(regime.intervals, breaks / count, target) for breaks in sums["breaks"].T]


def percentiles(sums: TrialSums, percents: Sequence[float]) -> CrackPercentiles:
    """The given percentiles (0 to 100) of the life, the size at detection and the life left at detection.

    They are read from histograms whose bins are 2.3% wide, and are clipped to the lives that were actually seen.
    """
    shortest, longest = sums[EXTREMES] * (-1, 1)
    return CrackPercentiles(
        life=_percentiles(sums["lives"], percents, shortest, longest),
        size_at_detection=[_percentiles(counts, percents) for counts in sums["sizes"]],
        life_left=[_percentiles(counts, percents, most=longest) for counts in sums["left"]],
    )


def influences(sums: TrialSums) -> list[InputInfluence]:
    """The influence of each random input, in the order of the rows of bands that were tallied.

    The share of variance is a one-way analysis of variance of ln(life) over the input's bands, less the share that
    so many bands would explain by chance. It leaves out interactions between inputs.
    """
    found = []
    for band_sums in sums["bands"]:
        trials, breaks = band_sums[:2]
        fractions = breaks[trials > 0] / trials[trials > 0]
        found.append(InputInfluence(_variance_share(band_sums, sums["log_lives"]), fractions.min(), fractions.max()))
    return found


def by_age(sums: TrialSums, ageing: Ageing) -> AgeEstimates:
    """The three outputs that Broek and Rice 1981, section 9.2, ask of a reliability analysis, against rail age."""
    count, started = trial_count(sums), started_by(ageing.formation, ageing.ages_mgt).tolist()

    def at_each_age(totals: Floats, squares: Floats, scale: float = 1.0) -> list[Interval]:
        ages = zip(totals.tolist(), squares.tolist(), started, strict=True)
        intervals = (bounded_mean_interval(total, square, count, most) for total, square, most in ages)
        return [Interval(mean * scale, low * scale, high * scale) for mean, low, high in intervals]

    rails = ageing.formation.rails_per_mile
    return AgeEstimates(
        started=started,
        large=at_each_age(*sums["large"]),
        breaks_per_mile=[at_each_age(totals, squares, rails) for totals, squares in zip(*sums["broken"], strict=True)],
    )


def _longest_interval(intervals: Floats, fractions: Floats, target: float) -> float | None:
    order = intervals.argsort()
    met = np.flatnonzero(fractions[order] <= target)
    if not met.size or met[-1] == len(order) - 1:
        return None
    pair = order[met[-1] : met[-1] + 2]
    return float(np.interp(target, fractions[pair], intervals[pair]))


def _percentiles(
    counts: Floats, percents: Sequence[float], least: float = 0.0, most: float = np.inf
) -> list[float] | None:
    if not counts.any():
        return None
    values = (histograms.value_at(counts, counts.sum() * percent / 100) for percent in percents)
    return [min(max(value if value > histograms.RESOLVED else 0.0, least), most) for value in values]


def _variance_share(band_sums: Floats, log_lives: Floats) -> float | None:
    count, total, squares = log_lives.tolist()
    filled = band_sums[2] > 0
    whole = squares - total**2 / max(count, 1)
    if count <= filled.sum() or whole <= 1e-12 * squares:
        return None
    between = float((band_sums[3, filled] ** 2 / band_sums[2, filled]).sum()) - total**2 / count
    by_chance = (filled.sum() - 1) * (whole - between) / (count - filled.sum())
    return float(min(max((between - by_chance) / whole, 0.0), 1.0))
