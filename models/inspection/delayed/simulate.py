"""Runs a range of replicates of the delayed-action simulation. Importing this module loads Numba."""

from collections.abc import Iterator, Sequence

import numpy as np

from models.inspection.delayed.figures import summarise
from models.inspection.delayed.line import Line, Policy, Tally
from models.inspection.delayed.passes import run_replicates
from models.inspection.delayed.tables import line_tables, policy_tables
from models.inspection.delayed.work import replicate_seconds
from models.numerics import Floats
from models.sampling.moments import Moments

_STEP_SECONDS = 0.05
_MOST_POLICY_YEARS = 4000  # policies x years x replicates in one step, which bounds its memory


def tallies_in_steps(line: Line, policies: Sequence[Policy], *, seed: int, replicates: range) -> Iterator[Floats]:
    """Simulate the replicates in short steps, and yield each step's tallies, shaped (replicate, policy, year, Tally).

    A caller can cancel between steps. A replicate's tallies depend only on the inputs, the seed and its number.
    """
    tables = line_tables(line)
    each_policy = policy_tables(line, policies)
    most = _MOST_POLICY_YEARS / max(len(policies), 2) / line.years
    step = max(1, int(min(_STEP_SECONDS / replicate_seconds(line, policies), most)))
    for first in replicates[::step]:
        tallies = np.zeros((min(step, replicates.stop - first), len(policies), line.years, len(Tally)))
        run_replicates(tables, each_policy, seed, first, tallies)
        yield tallies


def simulate(line: Line, policies: Sequence[Policy], *, seed: int, replicates: range) -> Iterator[Moments]:
    """Simulate the replicates, and yield `figures.summarise` of each step.

    Merge the summaries in order, so that rounding is the same on every run.
    """
    return (summarise(line, tallies) for tallies in tallies_in_steps(line, policies, seed=seed, replicates=replicates))
