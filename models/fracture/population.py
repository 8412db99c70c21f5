"""A population of cracks whose steel, loads and site vary at random, and Monte Carlo trials drawn from it.

The method is that of INNOTRACK D4.2.2, section 3.3, and Broek and Rice 1981, section 9.2: each trial draws every
uncertain input from its distribution, grows the crack that results, and subjects it to the rail tests. The caller
supplies the function that turns a `Draw` into a grown crack, so this module works for every crack model.

A trial's random numbers depend only on the seed and the trial's number. Any range of trials can therefore run on any
worker and give the same result.
"""

import math
import zlib
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from models.fracture import trials
from models.fracture.trials import Regime, TrialCrack, TrialSums
from models.numerics import Floats, Ints
from models.sampling.distributions import TAIL, Quantile, chosen

GROUP = 200  # the number of trials that are drawn and tallied together

_CONTINUOUS_BANDS = 10  # the influence of a continuous input is measured over the tenths of its distribution
_MOST_CACHED = 2000

# A `Draw` as a flat tuple, which is cheaper to build and to hash for every trial.
DrawKey = tuple[float, ...]
CrackCache = dict[DrawKey, TrialCrack]


class RandomInput(NamedTuple):
    """One numeric input of a crack model and its distribution, in that input's own unit."""

    name: str  # selects the input's random stream
    quantile: Quantile
    table_length: int | None  # the number of equally likely values, or None for a continuous distribution


class CrackPopulation(NamedTuple):
    """Everything that varies from crack to crack. Use either `fitted_law` or `law_weights`, not both."""

    inputs: Sequence[RandomInput] = ()
    fitted_law: bool = False  # whether to draw the growth law's constants from a bivariate normal distribution
    law_weights: Sequence[float] = ()  # the relative probability of each growth law in a list
    spectrum_weights: Sequence[float] = ()  # the relative probability of each spectrum in a list
    library_size: int | None = None  # if given, only this many cracks are drawn, and each trial picks one of them


class Draw(NamedTuple):
    """The random values that define one crack. A part that the population does not vary is None."""

    values: tuple[float, ...]  # one for each of `CrackPopulation.inputs`
    law_normals: tuple[float, float] | None  # two independent standard normal values, for the fitted law
    law: int | None  # an index into the list of laws
    spectrum: int | None  # an index into the list of spectra


def distinct_crack_count(option_counts: Sequence[int | None], library_size: int | None) -> int | None:
    """The number of different cracks in a population, or None if there are too many to grow once and cache.

    `option_counts` has the number of possible values of each thing that varies, with None for a continuous one.
    """
    count = math.prod(math.inf if options is None else options for options in option_counts)
    if count <= _MOST_CACHED:
        return min(int(count), library_size or _MOST_CACHED)
    return library_size


class CrackSampler:
    """Runs trials on a population of cracks under one inspection regime.

    `grow` returns the crack for a draw, and must depend on the draw alone. Pass a `cache` if the population has few
    enough cracks to keep them all (see `distinct_crack_count`). Samplers of the same population may share one.
    """

    def __init__(
        self,
        population: CrackPopulation,
        regime: Regime,
        grow: Callable[[Draw], TrialCrack],
        *,
        seed: int,
        cache: CrackCache | None,
    ) -> None:
        self._population, self._regime, self._grow, self._seed, self._cache = population, regime, grow, seed, cache

    def run(self, start: int, stop: int, checkpoint: Callable[[], None]) -> TrialSums:
        """The sums over the trials numbered from `start` up to but not including `stop`.

        `checkpoint` is called between groups and before each crack is grown. It can raise to cancel the run.
        """
        sums = self._run_group(start, min(start + GROUP, stop), checkpoint)
        for first in range(start + GROUP, stop, GROUP):
            checkpoint()
            sums = trials.merged_sums(sums, self._run_group(first, min(first + GROUP, stop), checkpoint))
        return sums

    def _run_group(self, start: int, stop: int, checkpoint: Callable[[], None]) -> TrialSums:
        numbers = crack_numbers = np.arange(start, stop)
        if library_size := self._population.library_size:
            crack_numbers = (self._uniforms(numbers, "library") * library_size).astype(np.int64)
        keys, bands = self._draw(crack_numbers)
        distinct: dict[DrawKey, int] = {}
        crack_of_trial = np.array([distinct.setdefault(key, len(distinct)) for key in keys])
        cracks = [self._crack(key, checkpoint) for key in distinct]
        phases, detection_draws = self._uniforms(numbers, "phase"), self._uniforms(numbers, "detection")
        return trials.tally(cracks, crack_of_trial, bands, phases, detection_draws, self._regime)

    def _uniforms(self, numbers: Ints, stream_name: str) -> Floats:
        """Streams are chosen by name, so that adding a random input does not change the draws of the others."""
        from models.fracture.first_detections import uniforms  # loads Numba

        return uniforms(self._seed, numbers, zlib.crc32(stream_name.encode()))

    def _draw(self, numbers: Ints) -> tuple[list[DrawKey], Ints]:
        """The draw of each crack, and the band of its distribution that each random input fell in.

        The bands have a row for each of `inputs`, then for the law and for the spectrum if those vary.
        """
        population, columns, bands = self._population, [], []
        for each in population.inputs:
            uniforms = self._uniforms(numbers, each.name)
            columns.append(each.quantile(uniforms))
            bands.append(uniforms * (each.table_length or _CONTINUOUS_BANDS))
        if population.fitted_law:
            pair = [self._uniforms(numbers, f"fitted_law.{each}").clip(TAIL, 1 - TAIL) for each in range(2)]
            columns += [ndtri(uniforms) for uniforms in pair]
            first_band, second_band = (np.floor(uniforms * _CONTINUOUS_BANDS) for uniforms in pair)
            bands.append(first_band * _CONTINUOUS_BANDS + second_band)
        for name, weights in (("laws", population.law_weights), ("spectra", population.spectrum_weights)):
            if weights:
                picks = chosen(self._uniforms(numbers, name), np.array(weights)).astype(float)
                columns.append(picks)
                bands.append(picks)
        rows = np.array(columns).reshape(len(columns), len(numbers)).T.tolist()
        return list(map(tuple, rows)), np.array(bands).reshape(len(bands), len(numbers)).astype(np.int64)

    def _crack(self, key: DrawKey, checkpoint: Callable[[], None]) -> TrialCrack:
        if self._cache is not None and key in self._cache:
            return self._cache[key]
        checkpoint()
        crack = self._grow(self._unpacked(key))
        if self._cache is not None:
            self._cache[key] = crack
        return crack

    def _unpacked(self, key: DrawKey) -> Draw:
        population, count = self._population, len(self._population.inputs)
        return Draw(
            values=key[:count],
            law_normals=(key[count], key[count + 1]) if population.fitted_law else None,
            law=int(key[count]) if population.law_weights else None,
            spectrum=int(key[-1]) if population.spectrum_weights else None,
        )
