"""The cracks that a `breakage` request stands for, each drawn and grown from its number."""

import zlib
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy.special import ndtri

from models.fracture import track, trials
from models.fracture.cracks import ENDINGS, FOR_TRIALS
from models.fracture.life import grow
from models.fracture.trials import TrialCrack
from models.numerics import DAYS_PER_YEAR, Floats, Ints
from models.sampling.distributions import TAIL, chosen
from scenarios.breakage.request import BreakageInputs
from scenarios.inputs.foot_crack import FootCrack
from scenarios.inputs.material import growth_law
from scenarios.inputs.scatter import EquallyLikely, setter
from scenarios.inputs.trains_on_track import TrainsOnTrack

GROUP = 200  # trials that are drawn and tallied together

_NUMBER_BANDS = 10
_MOST_KEPT = 2000

Draw = tuple[float, ...]  # the scattered numbers; then a law's place in its list, or two normals; then a spectrum's


def scattered_inputs(inputs: BreakageInputs) -> list[str]:
    """In the order of a tally's bands."""
    wholes = [name for name in ("laws", "fitted_law", "spectra") if getattr(inputs, name)]
    return [each.input for each in inputs.scatter or ()] + wholes


def distinct_cracks(inputs: BreakageInputs) -> int | None:
    """How many different cracks there are, where they are few enough to be grown once and kept."""
    tables = [each for each in inputs.scatter or () if isinstance(each, EquallyLikely)]
    count = (
        len(inputs.laws or "1")
        * len(inputs.spectra or "1")
        * int(np.prod([len(each.values) for each in tables], dtype=object))
    )
    if inputs.fitted_law is None and len(tables) == len(inputs.scatter or ()) and count <= _MOST_KEPT:
        return min(count, inputs.library_size or count)
    return inputs.library_size


@lru_cache(maxsize=4)
def _kept_cracks(request: str) -> dict[Draw, TrialCrack]:
    """Shared by a job's blocks in one process. A crack depends on its draw alone, so sharing changes no result."""
    return {}


class CrackSampler:
    """It changes a copy of the crack's inputs for each trial, so each block needs its own."""

    def __init__(self, inputs: BreakageInputs, checkpoint: Callable[[], None]) -> None:
        if inputs.seed is None:
            raise ValueError("a seed must be drawn before any block runs")
        self._inputs, self._seed, self._checkpoint = inputs, inputs.seed, checkpoint
        self._regime, self._distributions = inputs.regime(), inputs.distributions()
        self._crack = type(inputs.crack).model_validate(inputs.crack.model_dump())
        self._setters = [setter(self._crack, each.input) for each in inputs.scatter or ()]
        self._laws = [growth_law(each.material) for each in inputs.laws or ()]
        self._kept = _kept_cracks(inputs.model_dump_json()) if distinct_cracks(inputs) else None
        scattered = {each.input.partition(".")[0] for each in inputs.scatter or ()}
        self._trains = self._crack.trains() if isinstance(self._crack, FootCrack) else []
        self._trains_scatter = "traffic" in scattered
        self._levels_scatter = bool(scattered & {"spectrum", *TrainsOnTrack.model_fields})
        spectra = [self._crack.model_copy(update={"spectrum": each.spectrum}) for each in inputs.spectra or ()]
        self._levels = [crack.traffic_levels() for crack in spectra or [self._crack]]

    def tally(self, start: int, stop: int) -> trials.TrialSums:
        numbers = crack_numbers = np.arange(start, stop)
        if self._inputs.library_size:
            crack_numbers = (self._uniforms(numbers, "library") * self._inputs.library_size).astype(np.int64)
        draws, bands = self._draws(crack_numbers)
        places: dict[Draw, int] = {}
        of_trial = np.array([places.setdefault(draw, len(places)) for draw in draws])
        cracks = [self._kept_or_grown(draw) for draw in places]
        phases, luck = self._uniforms(numbers, "phase"), self._uniforms(numbers, "detection")
        return trials.tally(cracks, of_trial, bands, phases, luck, self._regime)

    def _uniforms(self, numbers: Ints, source: str) -> Floats:
        """A source of chance has its stream by name, so that scattering one more input changes no other's draws."""
        from models.fracture.first_finds import uniforms

        return uniforms(self._seed, numbers, zlib.crc32(source.encode()))

    def _draws(self, numbers: Ints) -> tuple[list[Draw], Ints]:
        inputs, columns, bands = self._inputs, [], []
        for given, distribution in zip(inputs.scatter or (), self._distributions, strict=True):
            uniforms = self._uniforms(numbers, given.input)
            columns.append(distribution.values(uniforms))
            bands.append(uniforms * (len(given.values) if isinstance(given, EquallyLikely) else _NUMBER_BANDS))
        if inputs.fitted_law:
            pair = [self._uniforms(numbers, f"fitted_law.{each}").clip(TAIL, 1 - TAIL) for each in range(2)]
            columns += [ndtri(uniforms) for uniforms in pair]
            bands.append(np.floor(pair[0] * _NUMBER_BANDS) * _NUMBER_BANDS + np.floor(pair[1] * _NUMBER_BANDS))
        for name, options in (("laws", inputs.laws), ("spectra", inputs.spectra)):
            if options:
                picks = chosen(self._uniforms(numbers, name), np.array([each.weight for each in options]))
                columns.append(picks.astype(float))
                bands.append(picks.astype(float))
        draws = np.array(columns).reshape(len(columns), len(numbers)).T.tolist()
        return list(map(tuple, draws)), np.array(bands).reshape(len(bands), len(numbers)).astype(np.int64)

    def _kept_or_grown(self, draw: Draw) -> TrialCrack:
        if self._kept is None:
            return self._grown(draw)
        if draw not in self._kept:
            self._kept[draw] = self._grown(draw)
        return self._kept[draw]

    def _grown(self, draw: Draw) -> TrialCrack:
        self._checkpoint()
        inputs, model, wholes = self._inputs, self._crack, draw[len(self._setters) :]
        for put, value in zip(self._setters, draw, strict=False):
            put(value)
        if isinstance(model, FootCrack):
            trains = model.trains() if self._trains_scatter else self._trains
            levels = model.levels_under(trains) if self._levels_scatter else self._levels[0]
        else:
            trains = []
            levels = (
                model.traffic_levels()
                if self._levels_scatter
                else self._levels[int(wholes[-1]) if inputs.spectra else 0]
            )
        crack = model.crack(levels)
        if inputs.fitted_law:
            crack = crack._replace(law=inputs.fitted_law.drawn(*wholes[:2]))
        elif self._laws:
            crack = crack._replace(law=self._laws[int(wholes[0])])
        grown, mgt_per_unit = grow(crack, FOR_TRIALS), 1.0
        if inputs.unit == "days":
            mgt_per_unit = inputs.annual_mgt / DAYS_PER_YEAR if inputs.annual_mgt else track.mgt_per_day(trains)
        clock, life = grown.mgt / mgt_per_unit, grown.life_mgt / mgt_per_unit
        return TrialCrack(clock, model.sizes(grown), ENDINGS.index(grown.ending), life, mgt_per_unit)
