"""Miss models, which give the fraction of defects that break the rail before they are detected and repaired.

`LinearMisses` is the empirical line of Orringer 1990. `PhysicalMisses` computes the fraction from a growth curve and a
detection curve, so it can show the effect of better equipment or faster growth. Pass either to `missed_fraction`.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from models.inspection.detection import DetectionCurve, chance_after, landmarks_mgt
from models.inspection.growth import GrowthCurve, mgt_to_exceed, size_after
from models.numerics import Floats

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_INTERVALS_AT_ONCE = 64  # bounds the size of the working arrays
_NEGLIGIBLE = 1e-300


@dataclass(frozen=True)
class LinearMisses:
    """Service defects per detected defect = slope x (interval in MGT - offset). Orringer 1990, eq. 14.

    The line predicts no service defects at all for intervals at or below the offset, so do not rely on it there.
    """

    slope: float = 0.014
    offset_mgt: float = 10.0


@dataclass(frozen=True)
class ActionTimes:
    """The tonnage in MGT from a defect's detection to its repair, which can depend on its size at detection.

    `sizes` are the ascending edges of the size bands, in the growth curve's unit. A defect below `sizes[i]`, and not
    below an earlier edge, waits `mgt[i]`. Larger defects wait `mgt[-1]`.
    """

    mgt: tuple[float, ...] = (0.0,)
    sizes: tuple[float, ...] = ()

    def for_sizes(self, sizes: Floats) -> Floats:
        """The wait in MGT for a defect detected at each size."""
        return np.asarray(np.array(self.mgt)[np.searchsorted(self.sizes, sizes, side="right")], dtype=float)


@dataclass(frozen=True)
class PhysicalMisses:
    """A miss model in which a defect forms at a random point between tests, and each test may detect it independently.

    The first detection fixes the time of the repair, and the rail breaks if the growth curve ends before then. This is
    our extension of Orringer 1990, section 2.2.1, to any number of tests and to delayed repair.
    """

    growth: GrowthCurve
    detection: DetectionCurve
    action: ActionTimes = ActionTimes()


MissModel = LinearMisses | PhysicalMisses


def missed_fraction(model: MissModel, intervals_mgt: Floats) -> Floats:
    """The fraction of defects that become service defects, at each test interval in MGT (above zero).

    It is 1 minus the net detection efficiency of Orringer 1990, eq. 13, and assumes tests at a constant interval.
    """
    if isinstance(model, LinearMisses):
        ratio = model.slope * np.maximum(intervals_mgt - model.offset_mgt, 0.0)
        return ratio / (1 + ratio)
    distinct, back = np.unique(intervals_mgt, return_inverse=True)
    landmarks = _landmarks(model)
    groups = np.split(distinct, range(_INTERVALS_AT_ONCE, len(distinct), _INTERVALS_AT_ONCE))
    missed = np.concatenate([_missed_by_every_test(model, landmarks, group) for group in groups])
    return missed[back].reshape(intervals_mgt.shape)


def service_per_detected(missed: float) -> float | None:
    """Service defects per detected defect (S/D), from the fraction of defects that are missed.

    Orringer 1990, eq. 13. The result is None if every defect is missed.
    """
    return missed / (1 - missed) if missed < 1 else None


@lru_cache(maxsize=64)
def detectable_from_mgt(model: PhysicalMisses) -> float:
    """The MGT of growth before which no test can detect the defect. It is the whole life if no test ever can."""
    landmarks = landmarks_mgt(model.growth, model.detection)
    seen = np.flatnonzero(chance_after(model.growth, model.detection, landmarks) > 0)
    return float(landmarks[max(seen[0] - 1, 0)] if seen.size else landmarks[-1])


def _landmarks(model: PhysicalMisses) -> Floats:
    """The tonnages at which the probability of detection, or the outcome of a detection, has a kink or a jump."""
    landmarks = landmarks_mgt(model.growth, model.detection)
    if len(model.action.mgt) == 1 and model.action.mgt[0] == 0:
        return landmarks
    deadlines = [model.growth.life_mgt - wait for wait in model.action.mgt]
    more = np.array(deadlines + [mgt_to_exceed(model.growth, size) for size in model.action.sizes])
    return np.union1d(landmarks, more[np.isfinite(more)])


def _missed_by_every_test(model: PhysicalMisses, landmarks: Floats, intervals: Floats) -> Floats:
    """Average the probability of a break over the phase, by Gauss-Legendre quadrature.

    The phase is the tonnage from a defect's last useful test to the last moment at which a repair could still be in
    time. Its range is split wherever any test falls on a landmark.

    The loop goes backward through the tests, so it meets the likeliest detections first. With a very short interval it
    can then stop early, once the product of the miss probabilities has underflowed.

    If action times depend on size, a detection can be too late at one size and in time at a larger one. So the
    probability of a break from any test onward is (1 - p) times that from the next test, plus p if a detection at this
    test is too late. Here p is the probability of detection.
    """
    life, first = model.growth.life_mgt, detectable_from_mgt(model)
    last_chance, always_in_time = life - min(model.action.mgt), life - max(model.action.mgt)
    period = intervals[:, None]
    edges = np.sort(np.hstack([(last_chance - landmarks) % period, period]), axis=1)
    half_widths = np.diff(edges, axis=1)[..., None] / 2
    grown = last_chance - (edges[:, :-1, None] + half_widths * (1 + _NODES))
    weights = half_widths * _WEIGHTS
    missed = np.empty_like(weights)
    # These hold only the intervals that are not yet settled.
    rows, so_far, weight, step = np.arange(len(intervals)), weights.copy(), weights, intervals[:, None, None]
    while rows.size:
        found = chance_after(model.growth, model.detection, grown) * (grown >= 0)
        so_far *= 1 - found
        if always_in_time < last_chance:
            so_far += weight * found * (grown + model.action.for_sizes(size_after(model.growth, grown)) >= life)
        grown -= step
        going = ((grown >= first) & ((so_far > _NEGLIGIBLE) | (grown >= always_in_time))).any(axis=(1, 2))
        if not going.all():
            missed[rows[~going]] = so_far[~going]
            rows, so_far, weight, step, grown = rows[going], so_far[going], weight[going], step[going], grown[going]
    missed[missed <= _NEGLIGIBLE] = 0.0
    return np.asarray(np.minimum(missed.sum(axis=(1, 2)) / weights.sum(axis=(1, 2)), 1.0))


def missed_fraction_seconds(model: MissModel, intervals_mgt: Floats, *, calls: int = 1) -> float:
    """The estimated processor time in seconds for `missed_fraction` on these intervals, spread over `calls` calls.

    The constants come from our own timings.
    """
    if isinstance(model, LinearMisses):
        return 5e-6 * calls
    life = model.growth.life_mgt
    landmarks = landmarks_mgt(model.growth, model.detection)
    last_tenth = np.append(landmarks[landmarks > 0.9 * life], 0.9 * life)
    worst_chance = np.clip(chance_after(model.growth, model.detection, last_tenth).min(), 1e-12, 1 - 1e-12)
    tests_to_underflow = np.log(_NEGLIGIBLE) / np.log1p(-worst_chance)
    tests = (life - detectable_from_mgt(model)) / intervals_mgt + 1
    if not any(model.action.mgt):
        tests = np.where(
            life / intervals_mgt > 10 * tests_to_underflow, np.minimum(tests_to_underflow + 1, tests), tests
        )
    points, loops = tests.sum() * len(landmarks) * len(_NODES), calls * np.median(tests) + tests.max()
    return float(150e-6 * calls + 20e-6 * loops + 20e-9 * points) * (1 + (len(model.action.mgt) > 1))
