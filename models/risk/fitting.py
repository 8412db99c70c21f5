"""Finding the most probable constants of the risk model, and each segment's own growth life. The method is our own."""

import math
from typing import NamedTuple

import numpy as np

from models.numerics import Floats
from models.risk.calibration import LIFE_REACH
from models.risk.constants import CURVE_POWER, LIFE, PRIOR_SPREADS, RiskConstants, constants_at
from models.risk.likelihood import Likelihood

FEWEST_BREAKS = 10  # with fewer, only the life is fitted
PRIOR_SEGMENT_SPREAD, _SEGMENT_PRIOR_SPREAD = 0.1, 0.7

_MOST_OWN_LIFE = math.log(3)  # a segment's life stays within this factor of the network's
_DIFFERENCE = 1e-4  # the step of the numerical derivatives, in prior spreads
_SETTLED = 0.01  # a step that would raise the log posterior by less than this ends the search
_MOST_STEPS = 25
_SPREAD_SCORES = np.linspace(-3, 3, 31)


class FittedConstants(NamedTuple):
    """The constants on the scale of `models.risk.constants`. One that is not fitted has its prior and its spread."""

    vector: Floats
    covariance: Floats
    fitted: list[int]


class OwnLives(NamedTuple):
    """The segments' lives, as logarithms of their ratio to the network's."""

    shift: Floats
    shift_spread: Floats
    common: float  # what all the segments together say that the network's life should move by
    common_variance: float  # how much the differences between segments add to the variance of the network's life
    between: tuple[float, float]  # the spread between segments, and the spread of its logarithm


def fit_constants(likelihood: Likelihood, prior: RiskConstants, start_life_mgt: float) -> FittedConstants:
    """Maximise the posterior by BFGS. The outer product of the scores starts the search and gives the covariance.

    With no break on record nothing is fitted, because the records may simply leave breaks out.
    """
    centre, breaks = prior.as_vector(), likelihood.breaks.sum()
    every = [at for at in range(len(centre)) if at != CURVE_POWER or likelihood.has_curves]
    free = every if breaks >= FEWEST_BREAKS else [LIFE] if breaks else []
    vector, covariance, counts = centre.copy(), np.diag(PRIOR_SPREADS**2), likelihood.counts
    if not free:
        return FittedConstants(vector, covariance, free)

    def tried(point: Floats) -> tuple[Floats, Floats, float]:
        point[LIFE] = np.clip(point[LIFE], centre[LIFE] - LIFE_REACH, centre[LIFE] + LIFE_REACH)
        logs = likelihood.log_chances(constants_at(point))
        return point, logs, float((counts * logs).sum() - (((point - centre) / PRIOR_SPREADS) ** 2).sum() / 2)

    vector[LIFE] = math.log(start_life_mgt)
    vector, logs, height = tried(vector)
    nudges = np.diag(PRIOR_SPREADS)[free]  # the search works in prior spreads
    moved, earlier_slope, bend = np.zeros(len(free)), np.zeros(len(free)), np.eye(len(free))
    for _ in range(_MOST_STEPS):
        nudged = [likelihood.log_chances(constants_at(vector + _DIFFERENCE * nudge)) for nudge in nudges]
        scores = (np.array(nudged) - logs) / _DIFFERENCE
        weighted = scores * counts
        information = np.einsum("in,jn->ij", weighted, scores) + np.eye(len(free))
        slope = weighted.sum(axis=1) - ((vector - centre) / PRIOR_SPREADS)[free]
        bend = _secant_update(bend, moved, earlier_slope - slope) if moved.any() else information
        step = np.linalg.solve(bend, slope)
        if step @ slope / 2 < _SETTLED:
            break
        attempts = (tried(vector + step @ nudges / max(1, np.abs(step).max()) / 2**halved) for halved in range(4))
        if (better := next((each for each in attempts if each[2] > height), None)) is None:
            break
        moved, earlier_slope = ((better[0] - vector) / PRIOR_SPREADS)[free], slope
        vector, logs, height = better
    covariance[np.ix_(free, free)] = np.linalg.inv(information) * np.outer(PRIOR_SPREADS[free], PRIOR_SPREADS[free])
    return FittedConstants(vector, covariance, free)


def _secant_update(bend: Floats, moved: Floats, fall: Floats) -> Floats:
    """The BFGS update of the curvature, from a move and the fall in the slope over it."""
    expected = bend @ moved
    if moved @ fall < 0.1 * moved @ expected:
        return bend
    return np.asarray(bend + np.outer(fall, fall) / (moved @ fall) - np.outer(expected, expected) / (moved @ expected))


def pooled_lives(score: Floats, information: Floats) -> OwnLives:
    """Normal random effects, from each segment's score and information for the logarithm of its life."""
    log_spreads = math.log(PRIOR_SEGMENT_SPREAD) + _SEGMENT_PRIOR_SPREAD * _SPREAD_SCORES
    variances = np.exp(2 * log_spreads)[:, None]
    trust = 1 / (1 + variances * information)
    precision = (trust * information).sum(axis=1) + PRIOR_SPREADS[LIFE] ** -2
    common = (trust * score).sum(axis=1) / precision
    fit = (variances * trust * score**2 + np.log(trust)).sum(axis=1) + common**2 * precision - np.log(precision)
    weights = np.exp((fit - _SPREAD_SCORES**2 - (fit - _SPREAD_SCORES**2).max()) / 2)
    weights /= weights.sum()

    def mean(values: Floats) -> Floats:
        return np.asarray(np.einsum("g,g...->...", weights, values))

    shift = mean(variances * trust * (score - common[:, None] * information))
    middle, if_alike = float(mean(log_spreads)), 1 / (information.sum() + PRIOR_SPREADS[LIFE] ** -2)
    return OwnLives(
        shift=np.clip(shift, -_MOST_OWN_LIFE, _MOST_OWN_LIFE),
        shift_spread=np.sqrt(mean(variances * trust)),
        common=float(np.clip(mean(common), -_MOST_OWN_LIFE, _MOST_OWN_LIFE)),
        common_variance=float(mean(1 / precision) - if_alike),
        between=(math.exp(middle), math.sqrt(mean((log_spreads - middle) ** 2))),
    )
