"""Miss models: the share of defects that break the rail before any test finds them."""

from dataclasses import dataclass

import numpy as np

from models.inspection.detection import DetectionCurve, chance_after, landmarks_mgt
from models.inspection.growth import GrowthCurve
from models.numerics import Floats

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_INTERVALS_AT_ONCE = 64  # bounds the size of the working arrays
_NEGLIGIBLE = 1e-300


@dataclass(frozen=True)
class LinearMisses:
    """Service defects per detected defect = slope x (interval - offset). Orringer 1990, eq. 14."""

    slope: float = 0.014
    offset_mgt: float = 10.0


@dataclass(frozen=True)
class PhysicalMisses:
    """A defect starts at a random point of the test cycle, and each test finds it independently."""

    growth: GrowthCurve
    detection: DetectionCurve


MissModel = LinearMisses | PhysicalMisses


def missed_fraction(model: MissModel, intervals_mgt: Floats) -> Floats:
    """Share of defects that become service defects at each test interval: 1 less the net efficiency."""
    if isinstance(model, LinearMisses):
        ratio = model.slope * np.maximum(intervals_mgt - model.offset_mgt, 0.0)
        return ratio / (1 + ratio)
    distinct, back = np.unique(intervals_mgt, return_inverse=True)
    landmarks = landmarks_mgt(model.growth, model.detection)
    groups = np.split(distinct, range(_INTERVALS_AT_ONCE, len(distinct), _INTERVALS_AT_ONCE))
    missed = np.concatenate([_missed_by_every_test(model, landmarks, group) for group in groups])
    return missed[back].reshape(intervals_mgt.shape)


def service_per_detected(missed: float) -> float | None:
    """Orringer 1990, eq. 13. None where no defect is ever detected."""
    return missed / (1 - missed) if missed < 1 else None


def _missed_by_every_test(model: PhysicalMisses, landmarks: Floats, intervals: Floats) -> Floats:
    """Gauss-Legendre over the phase, split wherever any test falls on a landmark.

    The phase is the tonnage from a defect's last test to its break. Walking back from there meets the
    likeliest detections first, so a very short interval stops early, once the product has underflowed.
    """
    life = model.growth.life_mgt
    period = intervals[:, None]
    edges = np.sort(np.hstack([(life - landmarks) % period, period]), axis=1)
    half_widths = np.diff(edges, axis=1)[..., None] / 2
    grown = life - (edges[:, :-1, None] + half_widths * (1 + _NODES))
    weights = half_widths * _WEIGHTS
    missed = weights.copy()
    rows = np.arange(len(intervals))
    while rows.size:
        tested = grown[rows]
        missed[rows] *= 1 - chance_after(model.growth, model.detection, tested) * (tested >= 0)
        grown[rows] -= intervals[rows, None, None]
        rows = rows[((grown[rows] >= 0) & (missed[rows] > _NEGLIGIBLE)).any(axis=(1, 2))]
    missed[missed <= _NEGLIGIBLE] = 0.0
    return np.asarray(missed.sum(axis=(1, 2)) / weights.sum(axis=(1, 2)))


def missed_fraction_seconds(model: MissModel, intervals_mgt: Floats, *, calls: int = 1) -> float:
    """Estimated time that `missed_fraction` takes over these intervals, shared among so many calls."""
    if isinstance(model, LinearMisses):
        return 5e-6 * calls
    life = model.growth.life_mgt
    landmarks = landmarks_mgt(model.growth, model.detection)
    last_tenth = np.append(landmarks[landmarks > 0.9 * life], 0.9 * life)
    worst_chance = np.clip(chance_after(model.growth, model.detection, last_tenth).min(), 1e-12, 1 - 1e-12)
    tests_to_underflow = np.log(_NEGLIGIBLE) / np.log1p(-worst_chance)
    tests = life / intervals_mgt + 1
    tests = np.where(tests > 10 * tests_to_underflow, tests_to_underflow + 1, tests)
    points, loops = tests.sum() * len(landmarks) * len(_NODES), calls * np.median(tests) + tests.max()
    return float(150e-6 * calls + 20e-6 * loops + 20e-9 * points)
