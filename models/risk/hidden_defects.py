"""The defects that tests have left in the rail, for defects whose lives scatter. The method is our own.

It extends the physical miss model of Orringer 1990, section 2.2.1. A defect is placed by how far *ahead* its break
lies in warm weather. Defects form evenly, so they are spread evenly over that axis until tests thin them out. Every
length here is in median warm lives.

What all the earlier tests left behind is summed up by one number, the *spacing*: the even interval that would have left
as many defects near their break. `spacing_after` carries it from each test to the next.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from models.inspection.detection import chance_after
from models.inspection.misses import PhysicalMisses
from models.numerics import Floats
from models.risk.interpolation import TablePoints, place_among, read_table

LONGEST_LIVES = 4
LARGE_FROM = 0.6  # a defect counts as large once it has used this share of its life
NEAR_LIVES = 0.75  # a break this far ahead is near. No winter takes more off a life

_NEGLIGIBLE = 1e-30
_CELLS = 24  # in one life
_COUNT, _NEAR = LONGEST_LIVES * _CELLS, round(NEAR_LIVES * _CELLS)
_AHEAD = (np.arange(_COUNT) + 0.5) / _CELLS
_SPACINGS = np.array([1, 2, 3, 4, 5, 6, 8, 10, 12, 15, 19, 24, 32, 48, _COUNT])  # in cells
_INTERVALS = np.array([0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 17, 20, 24, 30, 38, 52, _COUNT])
# The lognormal scatter of lives is integrated at these standard scores.
_SCORES = np.linspace(-2.4, 2.4, 7)
_WEIGHTS = np.exp(-(_SCORES**2) / 2) / np.exp(-(_SCORES**2) / 2).sum()


class HiddenDefects:
    """`scatter` is the standard deviation of the logarithm of a defect's life.

    `miss` is the chance that a test misses a defect that the detection curve says it would find.
    """

    def __init__(self, misses: PhysicalMisses, scatter: float, miss: float) -> None:
        lives = np.exp(scatter * _SCORES)[:, None]
        grown = np.clip(1 - _AHEAD / lives, 0, 1) * misses.growth.life_mgt
        chance = (1 - miss) * _share_below(lives) * chance_after(misses.growth, misses.detection, grown)
        missed = _missed_by_every_test(chance)
        finds = _WEIGHTS[:, None] * np.array([chance, chance * _share_below((1 - LARGE_FROM) * lives)])
        beyond = _found_beyond(finds, missed)

        unfound = np.einsum("j,yjs->ys", _WEIGHTS, missed)
        within = np.vstack([np.zeros(len(_SPACINGS)), np.cumsum(unfound, axis=0)]) / _CELLS
        # The mean of `unseen` up to each cell's edge, and `unseen` at each edge, are smooth in their logarithms.
        logs = np.log(np.maximum(unfound, _NEGLIGIBLE))
        self.log_unseen = np.vstack([np.minimum(1.5 * logs[0] - logs[1] / 2, 0), (logs[:-1] + logs[1:]) / 2])
        means = np.maximum(within[1:] * _CELLS / np.arange(1, len(within))[:, None], _NEGLIGIBLE)
        self.log_mean_unseen = np.vstack([self.log_unseen[0], np.log(means)])
        self.found, self.found_large = np.ascontiguousarray(beyond.swapaxes(0, 1)) / _CELLS
        near = within[_NEAR + _INTERVALS] - within[_INTERVALS]
        left = np.maximum([*(near - self.found[0] + self.found[_NEAR]), near[0]], _NEGLIGIBLE)
        self._spacings_after = np.exp(np.interp(np.log(left[:-1]), np.log(left[-1]), np.log(_SPACINGS / _CELLS)))

    def spacing_after(self, interval: Floats, spacing: Floats) -> Floats:
        """The spacing after one more test, made `interval` after the last."""
        return read_table(self._spacings_after, place_among(interval * _CELLS, _INTERVALS), _spacing_place(spacing))


# Most of the work of reading the tables is in finding the place, and a fit reads several sets of them at one place.
Reading = Callable[[HiddenDefects], Floats]


def unseen(ahead: Floats, spacing: Floats) -> Reading:
    """Just after a test, the share of the defects whose break is so far ahead that no test has found."""
    points = TablePoints((2 * _COUNT, len(_SPACINGS)), ahead * _CELLS, _spacing_place(spacing))
    return lambda hidden: np.exp(points.read(hidden.log_unseen))


def unseen_between(first: Floats, final: Floats, spacing: Floats) -> Reading:
    """The integral of `unseen` from `first` to `final`."""
    place = _spacing_place(spacing)

    def up_to(ahead: Floats) -> Reading:
        within = np.minimum(ahead, LONGEST_LIVES)
        points = TablePoints((2 * _COUNT + 1, len(_SPACINGS)), within * _CELLS, place)
        return lambda hidden: within * np.exp(points.read(hidden.log_mean_unseen)) + ahead - within

    to_first, to_final = up_to(first), up_to(final)
    return lambda hidden: to_final(hidden) - to_first(hidden)


def found_and_large(lead: Floats, interval: Floats, spacing: Floats) -> tuple[Reading, Reading]:
    """The lives' worth of defects that a test finds after an interval, and the part of that which is large.

    The defects within `lead` have broken.
    """
    places = lead * _CELLS, place_among(interval * _CELLS, _INTERVALS), _spacing_place(spacing)
    points = TablePoints((_NEAR + 1, len(_INTERVALS), len(_SPACINGS)), *places)
    return lambda hidden: points.read(hidden.found), lambda hidden: points.read(hidden.found_large)


@lru_cache(maxsize=16)
def hidden_defects(misses: PhysicalMisses, scatter: float, miss: float) -> HiddenDefects:
    """A `HiddenDefects` that is shared with every other caller who asks for the same."""
    return HiddenDefects(misses, scatter, miss)


def _spacing_place(spacing: Floats) -> Floats:
    # The logarithm of a miss is about in proportion to the number of tests, so the tables are read by the reciprocal.
    return place_among(-1 / np.maximum(spacing * _CELLS, 1), -1 / _SPACINGS)


def _share_below(ahead: Floats) -> Floats:
    """How much of each cell lies below `ahead`. Whole cells would make the tables jump as the scatter changes."""
    return np.asarray(np.clip((ahead - _AHEAD) * _CELLS + 0.5, 0, 1))


def _found_beyond(finds: Floats, missed: Floats) -> Floats:
    """What a test finds in each near cell and all those beyond it. The axes are cell, size, interval and spacing.

    `finds` is by size, life and cell. A defect in a cell was one interval further ahead at the test before.
    """
    near = finds.transpose(2, 0, 1)[: _NEAR + 1, None] @ missed[np.arange(_NEAR + 1)[:, None] + _INTERVALS]
    # The far cells are needed only as a sum. With `finds` moved along by each interval, that is one product.
    moved = np.zeros((len(finds), 3 * _COUNT, finds.shape[1]))
    moved[:, _COUNT + _NEAR + 1 : 2 * _COUNT] = finds.swapaxes(1, 2)[:, _NEAR + 1 :]
    windows = sliding_window_view(moved, missed.shape[:2], axis=(1, 2))[:, _COUNT - _INTERVALS]
    far = windows.reshape(len(finds), len(_INTERVALS), -1) @ missed.reshape(-1, len(_SPACINGS))
    return np.asarray(np.cumsum(near[::-1], axis=0)[::-1].swapaxes(1, 2) + far)


def _missed_by_every_test(chance: Floats) -> Floats:
    """By cell, life and spacing. It has twice the cells, the second half for defects that have yet to form."""
    once = np.vstack([1 - chance.T, np.ones_like(chance.T)])
    missed = np.ones((*once.shape, len(_SPACINGS)))
    for column, cells in enumerate(_SPACINGS.tolist()):
        end = -(-_COUNT // cells) * cells
        by_test = once[:end].reshape(-1, cells, len(chance))
        missed[:end, :, column] = np.cumprod(by_test[::-1], axis=0)[::-1].reshape(end, -1)
    return missed
