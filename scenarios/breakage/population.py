"""Translates a `breakage` request into the crack population that `models.fracture.population` samples."""

from functools import lru_cache

from models.fracture import track
from models.fracture.cracks import FOR_TRIALS
from models.fracture.life import grow
from models.fracture.population import (
    CrackCache,
    CrackPopulation,
    CrackSampler,
    Draw,
    RandomInput,
    distinct_crack_count,
)
from models.fracture.trials import TrialCrack, trial_crack
from models.numerics import DAYS_PER_YEAR, Floats
from scenarios.breakage.request import BreakageInputs
from scenarios.inputs.foot_crack import FootCrack
from scenarios.inputs.material import growth_law
from scenarios.inputs.scatter import EquallyLikely, Scatter, setter
from scenarios.inputs.trains_on_track import TrainsOnTrack


def scattered_inputs(inputs: BreakageInputs) -> list[str]:
    """The names of the inputs that vary, in the order in which the model reports their influence."""
    drawn_whole = [name for name in ("laws", "fitted_law", "spectra") if getattr(inputs, name)]
    return [each.input for each in inputs.scatter or ()] + drawn_whole


def distinct_cracks(inputs: BreakageInputs) -> int | None:
    """The number of different cracks in the request, or None if there are too many to cache."""
    option_counts = [_table_length(each) for each in inputs.scatter or ()]
    option_counts += [len(options) for options in (inputs.laws, inputs.spectra) if options]
    if inputs.fitted_law:
        option_counts.append(None)
    return distinct_crack_count(option_counts, inputs.library_size)


def crack_sampler(inputs: BreakageInputs) -> CrackSampler:
    """A sampler for one block of trials. It is not thread-safe, so each block needs its own."""
    if inputs.seed is None:
        raise ValueError("a seed must be drawn before any block runs")
    scatter = zip(inputs.scatter or (), inputs.distributions(), strict=True)
    population = CrackPopulation(
        inputs=[RandomInput(given.input, drawn.values, _table_length(given)) for given, drawn in scatter],
        fitted_law=inputs.fitted_law is not None,
        law_weights=[each.weight for each in inputs.laws or ()],
        spectrum_weights=[each.weight for each in inputs.spectra or ()],
        library_size=inputs.library_size,
    )
    cache = _crack_cache(inputs.model_dump_json()) if distinct_cracks(inputs) else None
    return CrackSampler(population, inputs.regime(), _CrackBuilder(inputs).grown, seed=inputs.seed, cache=cache)


def _table_length(scatter: Scatter) -> int | None:
    return len(scatter.values) if isinstance(scatter, EquallyLikely) else None


@lru_cache(maxsize=4)
def _crack_cache(request_json: str) -> CrackCache:
    """One cache for all of a job's blocks in this process. A crack depends only on its draw, so sharing is safe."""
    return {}


class _CrackBuilder:
    """Writes each draw into a private copy of the request's crack, and has the fracture model grow it."""

    def __init__(self, inputs: BreakageInputs) -> None:
        self._inputs = inputs
        self._crack = type(inputs.crack).model_validate(inputs.crack.model_dump())
        self._setters = [setter(self._crack, each.input) for each in inputs.scatter or ()]
        self._laws = [growth_law(each.material) for each in inputs.laws or ()]
        # Counting the traffic's stress cycles is slow, so it is done once unless an input of the traffic varies.
        scattered = {each.input.partition(".")[0] for each in inputs.scatter or ()}
        self._trains_vary = "traffic" in scattered
        self._levels_vary = bool(scattered & {"spectrum", *TrainsOnTrack.model_fields})
        self._trains = self._crack.trains() if isinstance(self._crack, FootCrack) else []
        spectra = [self._crack.model_copy(update={"spectrum": each.spectrum}) for each in inputs.spectra or ()]
        self._levels = [crack.traffic_levels() for crack in spectra or [self._crack]]

    def grown(self, draw: Draw) -> TrialCrack:
        inputs = self._inputs
        for put, value in zip(self._setters, draw.values, strict=True):
            put(value)
        trains, levels = self._traffic(draw)
        crack = self._crack.crack(levels)
        if inputs.fitted_law and draw.law_normals:
            crack = crack._replace(law=inputs.fitted_law.drawn(*draw.law_normals))
        elif draw.law is not None:
            crack = crack._replace(law=self._laws[draw.law])
        mgt_per_unit = 1.0
        if inputs.unit == "days":
            mgt_per_unit = inputs.annual_mgt / DAYS_PER_YEAR if inputs.annual_mgt else track.mgt_per_day(trains)
        grown = grow(crack, FOR_TRIALS)
        return trial_crack(grown, self._crack.sizes(grown), mgt_per_unit)

    def _traffic(self, draw: Draw) -> tuple[list[track.TrainAxles], Floats]:
        """The trains, which only a foot crack has, and the stress levels of the traffic."""
        crack = self._crack
        if isinstance(crack, FootCrack):
            trains = crack.trains() if self._trains_vary else self._trains
            return trains, crack.levels_under(trains) if self._levels_vary else self._levels[0]
        return [], crack.traffic_levels() if self._levels_vary else self._levels[draw.spectrum or 0]
