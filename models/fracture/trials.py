"""Monte Carlo trials of grown cracks against rail tests, reduced to sums that can be merged.

In each trial, tests come at a regular interval from a random starting point, and each detects the crack independently.
The rail breaks if the crack's life ends before it has been detected and repaired. The method follows INNOTRACK D4.2.2,
section 3.3, and Broek and Rice 1981, section 9.2.

Intervals, action times and lives share one time unit, which is MGT or days. `population` draws the cracks, and
`trial_estimates` turns the sums into results.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from models.fracture.cracks import ENDINGS, Grown
from models.inspection.detection import DetectionCurve, weibull
from models.inspection.formation import FormationCurve
from models.inspection.misses import ActionTimes
from models.numerics import Floats, Ints, Mask
from models.sampling import histograms

# The most bands that a random input can have. A list has a band for each option, and a continuous input has one for
# each tenth of its distribution.
INPUT_BANDS = 200

# Arrays of sums, by name. `tally` lists them, and `merged_sums` combines two sets.
TrialSums = dict[str, Floats]
EXTREMES = "extremes"

SEARCH_FACTOR = 16  # the search for the longest interval goes this many times above and below the reported intervals
_SEARCHED_INTERVALS = 49

# The detection curve of rail that cannot be tested.
NEVER_DETECTED = weibull(threshold=0.0, scale=1.0, shape=1.0, ceiling=0.0)


class TrialCrack(NamedTuple):
    """One crack's growth curve, in the time unit of the trials and the size unit of the detection curve."""

    clock: Floats  # the time at each point of the curve, rising from 0
    sizes: Floats
    ending: int  # an index into ENDINGS
    life: float  # infinite if the crack does not grow, or stops growing
    mgt_per_unit: float


class Ageing(NamedTuple):
    """What is needed for results against rail age: how cracks form, the ages to report, and which size is large.

    `large_size` is in the unit of the detection curve.
    """

    formation: FormationCurve
    ages_mgt: Floats
    large_size: float


class Regime(NamedTuple):
    """The tests and repairs that every crack meets. Each test interval is tried with each action time."""

    detection: DetectionCurve
    intervals: Floats
    reported: int  # the number of leading intervals to report; the rest only serve the search for the longest
    actions: Sequence[ActionTimes]
    ageing: Ageing | None


def trial_crack(grown: Grown, sizes: Floats, mgt_per_unit: float) -> TrialCrack:
    """A grown crack on the clock of the trials, one unit of which is `mgt_per_unit` MGT.

    `sizes` are the sizes along its growth curve, in the unit of the detection curve.
    """
    clock, life = grown.mgt / mgt_per_unit, grown.life_mgt / mgt_per_unit
    return TrialCrack(clock, sizes, ENDINGS.index(grown.ending), life, mgt_per_unit)


def with_searched_intervals(intervals: Floats) -> Floats:
    """The given test intervals, followed by a geometric series in which to search for the longest safe one."""
    searched = np.geomspace(intervals.min() / SEARCH_FACTOR, intervals.max() * SEARCH_FACTOR, _SEARCHED_INTERVALS)
    return np.append(intervals, searched)


def inspection_seconds(regime: Regime) -> float:
    """The estimated processor time in seconds to test and tally one trial, not counting the growth of its crack."""
    return 4e-6 + len(regime.intervals) * (1e-6 + 3e-8 * len(regime.actions))


def tally(
    cracks: Sequence[TrialCrack],
    crack_of_trial: Ints,
    bands: Ints,
    phases: Floats,
    detection_draws: Floats,
    regime: Regime,
) -> TrialSums:
    """Subject a group of trials to the regime, and return their sums.

    `crack_of_trial` gives each trial's index into `cracks`. `bands` has a row for each random input, which gives the
    band of its distribution that each trial fell in. `phases` and `detection_draws` are uniform on [0, 1). They set the
    time of each trial's first test, as a fraction of the interval, and which test detects the crack.

    The sums are:

    * `endings`: the number of trials that ended in each of ENDINGS.
    * `breaks`: the number of broken rails, by interval and action time.
    * `lives`, and for each reported interval `sizes` and `left`: histograms of the finite lives, the size at detection
      and the life left at detection.
    * `extremes`: the shortest life, negated, and the longest.
    * `bands` and `log_lives`: see `_by_band`.
    * `large` and `broken`, only with `regime.ageing`: see `_by_age`.
    """
    from models.fracture.first_detections import first_detections

    ends = np.cumsum([len(crack.clock) for crack in cracks])
    spans = np.column_stack([np.append(0, ends[:-1]), ends])[crack_of_trial]
    curve = np.concatenate([crack.clock for crack in cracks]), np.concatenate([crack.sizes for crack in cracks])
    pod = regime.detection
    parts = pod.form, np.array(pod.sizes, dtype=float), np.array(pod.values, dtype=float), float(pod.ceiling)
    times, sizes = first_detections(*curve, spans, parts, regime.intervals, phases, -np.log1p(-detection_draws))

    lives = np.array([crack.life for crack in cracks])[crack_of_trial]
    ends_at_all = np.isfinite(lives)
    left = np.where(ends_at_all, lives, 0.0)[:, None] - times  # -inf if never found
    broke = np.stack([left <= action.for_sizes(sizes) for action in regime.actions], axis=-1)
    broke &= ends_at_all[:, None, None]
    found = (np.isfinite(times) & ends_at_all[:, None]).T[: regime.reported]
    sums = {
        "endings": np.bincount(np.array([crack.ending for crack in cracks])[crack_of_trial], minlength=len(ENDINGS))
        * 1.0,
        "breaks": broke.sum(axis=0) * 1.0,
        "lives": histograms.bin_counts(lives[ends_at_all]),
        EXTREMES: np.array([np.max(-lives[ends_at_all], initial=-1e300), np.max(lives[ends_at_all], initial=0.0)]),
        "sizes": np.array([histograms.bin_counts(sizes[rows, column]) for column, rows in enumerate(found)]),
        "left": np.array([histograms.bin_counts(left[rows, column]) for column, rows in enumerate(found)]),
        **_by_band(bands, lives, broke[:, 0, 0]),
    }
    if regime.ageing is not None:
        sums |= _by_age(regime.ageing, cracks, crack_of_trial, broke[:, : regime.reported, 0])
    return sums


def merged_sums(first: TrialSums, second: TrialSums) -> TrialSums:
    """The sums of two groups of trials together. Every entry adds, except that the larger of the extremes is kept."""
    return {name: (np.maximum if name == EXTREMES else np.add)(first[name], second[name]) for name in first}


def started_by(formation: FormationCurve, ages_mgt: Floats) -> Floats:
    """The probability that a crack has formed in one rail by each age in MGT. Orringer 1990, eq. 1."""
    return np.asarray(-np.expm1(-((np.maximum(ages_mgt, 0.0) / formation.scale_mgt) ** formation.shape)))


def _by_band(bands: Ints, lives: Floats, broke: Mask) -> TrialSums:
    """The sums from which the influence of each input is estimated.

    For each band of each input, `bands` has the number of trials, of breaks and of finite positive lives, and the sum
    of ln(life). `log_lives` has the count, sum and sum of squares of ln(life) over all the trials.
    """
    has_life = (lives > 0) & np.isfinite(lives)
    logs = np.log(np.where(has_life, lives, 1.0))
    sums = [[np.bincount(band, each, INPUT_BANDS) for each in (None, broke, has_life, logs)] for band in bands]
    return {
        "bands": np.array(sums, dtype=float).reshape(len(bands), 4, INPUT_BANDS),
        "log_lives": np.array([has_life.sum(), logs.sum(), (logs**2).sum()]),
    }


def _by_age(ageing: Ageing, cracks: Sequence[TrialCrack], crack_of_trial: Ints, broke: Mask) -> TrialSums:
    """Sums and sums of squares of the probability that, by each age, a trial's crack is large or has broken the rail.

    A crack that needs t MGT to reach a state has reached it by age N if it formed by age N - t. That probability is
    known exactly, so the age of formation is not sampled.
    """

    def mgt_to_large(crack: TrialCrack) -> float:
        if crack.sizes[-1] <= ageing.large_size:
            return crack.life * crack.mgt_per_unit
        return float(np.interp(ageing.large_size, crack.sizes, crack.clock)) * crack.mgt_per_unit

    def there_by_age(needs_mgt: list[float]) -> Floats:
        return started_by(ageing.formation, ageing.ages_mgt - np.array(needs_mgt)[:, None])[crack_of_trial]

    large = there_by_age([mgt_to_large(crack) for crack in cracks])
    broken = broke[:, :, None] * there_by_age([crack.life * crack.mgt_per_unit for crack in cracks])[:, None, :]
    return {
        "large": np.stack([large.sum(axis=0), (large**2).sum(axis=0)]),
        "broken": np.stack([broken.sum(axis=0), (broken**2).sum(axis=0)]),
    }
