"""Running a range of replicates. Importing this loads Numba."""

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
_MOST_POLICY_YEARS = 4000  # in one step; bounds its memory


def tallies_in_steps(line: Line, policies: Sequence[Policy], *, seed: int, replicates: range) -> Iterator[Floats]:
    """Each shaped (replicate, policy, year, Tally). The steps are short, and a caller may stop between them."""
    tables = line_tables(line)
    each_policy = policy_tables(line, policies)
    most = _MOST_POLICY_YEARS / max(len(policies), 2) / line.years
    step = max(1, int(min(_STEP_SECONDS / replicate_seconds(line, policies), most)))
    for first in replicates[::step]:
        tallies = np.zeros((min(step, replicates.stop - first), len(policies), line.years, len(Tally)))
        run_replicates(tables, each_policy, seed, first, tallies)
        yield tallies


def simulate(line: Line, policies: Sequence[Policy], *, seed: int, replicates: range) -> Iterator[Moments]:
    """A summary of each step, to be merged in order."""
    return (summarise(line, tallies) for tallies in tallies_in_steps(line, policies, seed=seed, replicates=replicates))
