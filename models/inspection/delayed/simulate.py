"""Running a range of replicates. Importing this loads Numba."""

from collections.abc import Iterator, Sequence

import numpy as np

from models.inspection.delayed.figures import summarise
from models.inspection.delayed.line import Line, Policy, Tally
from models.inspection.delayed.passes import run_replicates
from models.inspection.delayed.tables import line_tables, policy_tables
from models.inspection.delayed.work import replicate_seconds
from models.sampling.moments import Moments

_STEP_SECONDS = 0.05
_MOST_REPLICATE_YEARS = 2000  # in one step; bounds its memory


def simulate(line: Line, policies: Sequence[Policy], *, seed: int, replicates: range) -> Iterator[Moments]:
    """Summaries of the replicates in short steps, to be merged in order. A caller may stop between steps."""
    tables = line_tables(line)
    each_policy = policy_tables(line, policies)
    step = max(1, int(min(_STEP_SECONDS / replicate_seconds(line, policies), _MOST_REPLICATE_YEARS / line.years)))
    for first in replicates[::step]:
        tallies = np.zeros((min(step, replicates.stop - first), len(policies), line.years, len(Tally)))
        run_replicates(tables, each_policy, seed, first, tallies)
        yield summarise(line, tallies)
