"""What each pass over a segment should find, and what should break after it, if testers differ. The method is our own.

It follows the defects as `hidden_defects` does, but through the very passes that were made, each with its own *skill*:
a factor on the detection curve. Lengths are in median warm lives.
"""

from typing import NamedTuple

import numpy as np

from models.inspection.detection import chance_after
from models.inspection.misses import PhysicalMisses
from models.numerics import DAYS_PER_YEAR, Floats, Ints
from models.risk.constants import RiskConstants
from models.risk.season import WinterLead

PASSES_REMEMBERED = 9

_CELLS, _STEPS, _AT_ONCE = 14, 2048, 1000
_SCORES, _WEIGHTS = np.array([-1.732, 0, 1.732]), np.array([1, 4, 1]) / 6  # Gauss-Hermite, for the scatter of lives
_SUREST = 0.99
_OTHER_CAUSES = 2e-3  # this share of defects break whatever the tests do


class PassHistory(NamedTuple):
    """For each pass. The arrays with a second axis go back from the pass itself through those before it."""

    earlier: Ints  # positions among the skills
    since_mgt: Floats
    day: Floats
    next_day: Floats
    next_mgt: Floats  # until the next pass
    annual_mgt: Floats


class PassOutcomes(NamedTuple):
    """By outcome (found, then broken) and pass: the MGT whose defects do so, and its slope by each earlier skill."""

    mgt: Floats
    slopes: Floats


class OutcomeModel:
    """For one network's curves and constants."""

    def __init__(self, misses: PhysicalMisses, constants: RiskConstants) -> None:
        self._winter, self._lives = constants.winter, np.exp(constants.scatter * _SCORES)[:, None]
        self._ahead = (np.arange(_CELLS) + 0.5) / _CELLS  # as a share of the defect's own life
        # The table runs backwards in age, and fades out over one cell so that the outcomes are smooth.
        age = 1 - np.arange(2 * _STEPS) / _STEPS
        formed = np.clip(age * _CELLS + 0.5, 0, 1)
        self._chance = formed * chance_after(misses.growth, misses.detection, age.clip(0) * misses.growth.life_mgt)

    def outcomes(self, history: PassHistory, skills: Floats, life_mgt: Floats) -> PassOutcomes:
        """`life_mgt` is each pass's median growth life, averaged over the year."""
        batches = [slice(start, start + _AT_ONCE) for start in range(0, len(life_mgt), _AT_ONCE)]
        parts = [self._some(PassHistory._make(each[at] for each in history), skills, life_mgt[at]) for at in batches]
        return PassOutcomes(*(np.concatenate(each, axis=1) for each in zip(*parts, strict=True)))

    def _some(self, history: PassHistory, skills: Floats, life_mgt: Floats) -> PassOutcomes:
        """Arrays are by pass, earlier pass, life and cell."""
        life, lives = self._winter.warm_life_mgt(life_mgt), self._lives
        back = (history.since_mgt / life[:, None])[..., None, None] / lives + self._ahead
        curve = self._chance[np.minimum(back * _STEPS + 0.5, len(self._chance) - 1).astype(np.int64)]
        chance = np.minimum(skills[history.earlier][..., None, None] * curve, _SUREST)
        before = (1 - chance[:, 1:]).prod(axis=1)

        lead = WinterLead(self._winter, np.maximum(history.annual_mgt, 1 / DAYS_PER_YEAR) / life)
        first = lead.on(history.day)[:, None, None]
        last = np.maximum((lead.on(history.next_day) + history.next_mgt / life)[:, None, None], first)
        beyond_first, beyond_last = (np.clip((self._ahead - at / lives) * _CELLS + 0.5, 0, 1) for at in (first, last))
        weight = life[:, None, None] * _WEIGHTS[:, None] * lives / _CELLS
        met = weight * before * beyond_first
        cells = np.array([met * chance[:, 0], weight * before * (1 - chance[:, 0]) * (beyond_first - beyond_last)])

        curve = np.where(chance < _SUREST, curve, 0)
        slopes = -np.einsum("oplc,pelc->ope", cells, curve / (1 - chance))
        slopes[0, :, 0] = (met * curve[:, 0]).sum(axis=(1, 2))
        mgt = cells.sum(axis=(2, 3)) + 1e-9
        unformed = np.maximum(last - np.maximum(first, lives), 0)[..., 0] @ _WEIGHTS
        mgt[1] += life * unformed + _OTHER_CAUSES * history.next_mgt
        return PassOutcomes(mgt, slopes)
