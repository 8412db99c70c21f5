"""The two kinds of scenario: calculations and simulations. Front ends and workers use a scenario only through these."""

import math
import secrets
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Annotated, Any, ClassVar, Generic, NamedTuple, TypeVar

from pydantic import BaseModel, Field

from scenarios.core.descriptions import Description
from scenarios.core.faults import parse
from scenarios.core.limits import Limits, Work, refuse_if_too_large
from scenarios.core.numbers import WHOLE
from scenarios.core.plots import Plot
from scenarios.core.schemas import Inputs, Result, optional

BLOCK_SECONDS = 1.0

# Blocks, summaries and states are stored as JSON between steps, so they may hold only JSON values.
Json = Any

# A running block calls this often. It raises an exception if the block should stop, as when its job is cancelled.
Checkpoint = Callable[[], None]


class SimulationInputs(Inputs):
    seed: Annotated[int, Field(ge=0, lt=2**63), WHOLE] | None = optional(
        Description(
            "The same seed gives the same result. If left out, one is drawn and "
            "{api:reported in `inputs`}{page:shown with the result}"
        )
    )

    def drawn_seed(self) -> int:
        if self.seed is None:
            raise ValueError("a seed must be drawn before any block runs")
        return self.seed


In = TypeVar("In", bound=Inputs)
SimulationIn = TypeVar("SimulationIn", bound=SimulationInputs)
Out = TypeVar("Out", bound=Result)


class Table(NamedTuple):
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]


class Presentation(NamedTuple):
    """A result as it is shown to a reader: a one-sentence headline, then plots and tables."""

    headline: str
    tables: Sequence[Table]
    plots: Sequence[Plot] = ()
    # Figures that sum the result up but lie in one of its lists, each with its label. A comparison leads with them.
    key_figures: Sequence[tuple[str, float]] = ()


class Block(NamedTuple):
    """A piece of a simulation that one worker runs. `task` tells `run_block` what to do."""

    task: Json
    seconds: float  # estimated by the scenario's cost formula
    # The latest estimate of the whole job's work, if it will need less than `work` predicted.
    job_seconds: float = math.inf


@dataclass(frozen=True, kw_only=True)
class Scenario(Generic[In, Out]):
    kind: ClassVar[str]

    name: str
    summary: str
    source: str
    model_version: str
    inputs: type[In]
    result: type[Out]
    example: dict[str, Any]
    work: Callable[[In], Work]
    present: Callable[[Out], Presentation]
    presets: Mapping[str, dict[str, Any]] = field(default_factory=dict)  # example requests for the form, by label

    def admit(self, request: object, limits: Limits) -> tuple[In, Work]:
        """Raises InputError unless the request is valid and within the limits."""
        inputs = parse(self.inputs, request)
        work = self.work(inputs)
        refuse_if_too_large(work, limits, f"max_{self.kind}_seconds")
        return inputs, work


@dataclass(frozen=True, kw_only=True)
class Calculation(Scenario[In, Out]):
    """A scenario that is quick enough to answer within the request."""

    kind = "calculation"

    calculate: Callable[[In], Out]


@dataclass(frozen=True, kw_only=True)
class Simulation(Scenario[SimulationIn, Out]):
    """A scenario that runs as a job, in rounds of blocks.

    The state starts as None. `next_round` returns the next blocks to run, or the final result. `run_block` runs one
    block and returns a summary of bounded size. `fold` adds the summaries to the state one at a time, in block order.
    `estimates` gives the figures so far from an unfinished state.
    """

    kind = "simulation"

    next_round: Callable[[SimulationIn, Json], list[Block] | Out]
    run_block: Callable[[SimulationIn, Json, Checkpoint], Json]
    fold: Callable[[SimulationIn, Json, Json], Json]
    estimates: Callable[[SimulationIn, Json], BaseModel | None] = lambda inputs, state: None


def seeded(inputs: SimulationIn) -> SimulationIn:
    """The inputs, with a random seed if they have none. It is below 2^53, so that JavaScript can hold it exactly."""
    return inputs if inputs.seed is not None else inputs.model_copy(update={"seed": secrets.randbits(53)})


def replicate_blocks(replicates: int, seconds_each: float, *, start: int = 0, group: int = 1) -> Iterator[Block]:
    """Split the replicates from `start` up to `replicates` into nearly equal blocks of at most about a second.

    Each block's task is the [start, stop] of its replicates. No block splits a group of `group` replicates.
    """
    more = replicates - start
    groups = math.ceil(more / group)
    # Each block has at least two replicates, so that the first block alone can give a confidence interval.
    count = max(1, min(groups, more // 2, math.ceil(more * seconds_each / BLOCK_SECONDS)))
    cuts = (min(start + block * groups // count * group, replicates) for block in range(count + 1))
    for first, stop in pairwise(cuts):
        yield Block([first, stop], (stop - first) * seconds_each)
