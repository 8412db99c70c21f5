"""What a group of trials adds up to. INNOTRACK D4.2.2, section 3.3; Broek and Rice 1981, section 9.2."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from models.fracture.cracks import ENDINGS
from models.inspection.detection import DetectionCurve
from models.inspection.formation import FormationCurve
from models.inspection.misses import ActionTimes
from models.numerics import Floats, Ints, Mask
from models.sampling import histograms

INPUT_BANDS = 200  # a choice has one for each option, and a number one for each tenth of its distribution

# Sums by name. Two tallies add, but for EXTREMES, of which the larger stands.
TrialSums = dict[str, Floats]
EXTREMES = "extremes"


class TrialCrack(NamedTuple):
    clock: Floats  # in the unit of the intervals, rising from 0
    sizes: Floats
    ending: int  # its place in ENDINGS
    life: float  # infinite if it never gets to an end
    mgt_per_unit: float


class Ageing(NamedTuple):
    formation: FormationCurve
    ages_mgt: Floats
    large_size: float


class Regime(NamedTuple):
    detection: DetectionCurve
    intervals: Floats
    reported: int  # the first so many intervals are the user's; the rest are searched for the longest
    actions: Sequence[ActionTimes]
    ageing: Ageing | None


def tally(
    cracks: Sequence[TrialCrack], of_trial: Ints, bands: Ints, phases: Floats, luck: Floats, regime: Regime
) -> TrialSums:
    """`of_trial` is each trial's crack, and `bands` has a row for each scattered input: the band that it fell in."""
    from models.fracture.first_finds import first_finds

    ends = np.cumsum([len(crack.clock) for crack in cracks])
    spans = np.column_stack([np.append(0, ends[:-1]), ends])[of_trial]
    curve = np.concatenate([crack.clock for crack in cracks]), np.concatenate([crack.sizes for crack in cracks])
    pod = regime.detection
    parts = pod.form, np.array(pod.sizes, dtype=float), np.array(pod.values, dtype=float), float(pod.ceiling)
    times, sizes = first_finds(*curve, spans, parts, regime.intervals, phases, -np.log1p(-luck))

    lives = np.array([crack.life for crack in cracks])[of_trial]
    ends_at_all = np.isfinite(lives)
    left = np.where(ends_at_all, lives, 0.0)[:, None] - times  # -inf if never found
    broke = np.stack([left <= action.for_sizes(sizes) for action in regime.actions], axis=-1)
    broke &= ends_at_all[:, None, None]
    found = (np.isfinite(times) & ends_at_all[:, None]).T[: regime.reported]
    sums = {
        "endings": np.bincount(np.array([crack.ending for crack in cracks])[of_trial], minlength=len(ENDINGS)) * 1.0,
        "breaks": broke.sum(axis=0) * 1.0,
        "lives": histograms.counted(lives[ends_at_all]),
        EXTREMES: np.array([np.max(-lives[ends_at_all], initial=-1e300), np.max(lives[ends_at_all], initial=0.0)]),
        "sizes": np.array([histograms.counted(sizes[rows, column]) for column, rows in enumerate(found)]),
        "left": np.array([histograms.counted(left[rows, column]) for column, rows in enumerate(found)]),
        **_by_band(bands, lives, broke[:, 0, 0]),
    }
    if regime.ageing is not None:
        sums |= _by_age(regime.ageing, cracks, of_trial, broke[:, : regime.reported, 0])
    return sums


def added(first: TrialSums, second: TrialSums) -> TrialSums:
    return {name: (np.maximum if name == EXTREMES else np.add)(first[name], second[name]) for name in first}


def started_by(formation: FormationCurve, ages_mgt: Floats) -> Floats:
    return np.asarray(-np.expm1(-((np.maximum(ages_mgt, 0.0) / formation.scale_mgt) ** formation.shape)))


def _by_band(bands: Ints, lives: Floats, broke: Mask) -> TrialSums:
    """For each band of each input: its trials, their breaks, those with a life, and the sum of ln(life)."""
    has_life = (lives > 0) & np.isfinite(lives)
    logs = np.log(np.where(has_life, lives, 1.0))
    sums = [[np.bincount(band, each, INPUT_BANDS) for each in (None, broke, has_life, logs)] for band in bands]
    return {
        "bands": np.array(sums, dtype=float).reshape(len(bands), 4, INPUT_BANDS),
        "log_lives": np.array([has_life.sum(), logs.sum(), (logs**2).sum()]),
    }


def _by_age(ageing: Ageing, cracks: Sequence[TrialCrack], of_trial: Ints, broke: Mask) -> TrialSums:
    """A crack that needs t to get somewhere is there by age N if it started by N - t: no start is drawn."""

    def mgt_to_large(crack: TrialCrack) -> float:
        if crack.sizes[-1] <= ageing.large_size:
            return crack.life * crack.mgt_per_unit
        return float(np.interp(ageing.large_size, crack.sizes, crack.clock)) * crack.mgt_per_unit

    def there_by_age(needs_mgt: list[float]) -> Floats:
        return started_by(ageing.formation, ageing.ages_mgt - np.array(needs_mgt)[:, None])[of_trial]

    large = there_by_age([mgt_to_large(crack) for crack in cracks])
    broken = broke[:, :, None] * there_by_age([crack.life * crack.mgt_per_unit for crack in cracks])[:, None, :]
    return {
        "large": np.stack([large.sum(axis=0), (large**2).sum(axis=0)]),
        "broken": np.stack([broken.sum(axis=0), (broken**2).sum(axis=0)]),
    }


def variance_share(band_sums: Floats, log_lives: Floats) -> float | None:
    """The share of the variance of ln(life) that one input's bands explain, less what chance alone would."""
    count, total, squares = log_lives.tolist()
    filled = band_sums[2] > 0
    whole = squares - total**2 / max(count, 1)
    if count <= filled.sum() or whole <= 1e-12 * squares:
        return None
    between = float((band_sums[3, filled] ** 2 / band_sums[2, filled]).sum()) - total**2 / count
    by_chance = (filled.sum() - 1) * (whole - between) / (count - filled.sum())
    return float(min(max((between - by_chance) / whole, 0.0), 1.0))


def longest_interval(intervals: Floats, fractions: Floats, target: float) -> float | None:
    """Linear between the longest that meets the target and the next. None if none does, or if the longest does."""
    order = intervals.argsort()
    met = np.flatnonzero(fractions[order] <= target)
    if not met.size or met[-1] == len(order) - 1:
        return None
    pair = order[met[-1] : met[-1] + 2]
    return float(np.interp(target, fractions[pair], intervals[pair]))
