"""The two kinds of scenario. Front ends and workers know a scenario only through these."""

import math
import secrets
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Annotated, Any, ClassVar, Generic, NamedTuple, TypeVar

from pydantic import BaseModel, Field

from scenarios.core.faults import parse
from scenarios.core.limits import Limits, Work, refuse_if_too_large
from scenarios.core.numbers import WHOLE
from scenarios.core.plots import Plot
from scenarios.core.schemas import Inputs, Result, optional

BLOCK_SECONDS = 1.0

# Blocks, summaries and states are stored as JSON between steps, so they hold nothing that JSON cannot.
Json = Any

# Called often by a running block; raises when the block is no longer wanted.
Checkpoint = Callable[[], None]


class SimulationInputs(Inputs):
    seed: Annotated[int, Field(ge=0, lt=2**63), WHOLE] | None = optional(
        "The same seed gives the same result. Left out, one is drawn and reported in `inputs`"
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
    """A result for people: one sentence, then plots and tables."""

    headline: str
    tables: Sequence[Table]
    plots: Sequence[Plot] = ()


class Block(NamedTuple):
    task: Json
    seconds: float  # by the scenario's cost formula
    job_seconds: float = math.inf  # the whole job's work as now foreseen, where it will stop short of its `work`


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
    presets: Mapping[str, dict[str, Any]] = field(default_factory=dict)  # whole requests to start a form from, by label

    def admit(self, request: object, limits: Limits) -> tuple[In, Work]:
        """Raises InputError unless the request is valid and within the limits."""
        inputs = parse(self.inputs, request)
        work = self.work(inputs)
        refuse_if_too_large(work, limits, f"max_{self.kind}_seconds")
        return inputs, work


@dataclass(frozen=True, kw_only=True)
class Calculation(Scenario[In, Out]):
    """Answers at once."""

    kind = "calculation"

    calculate: Callable[[In], Out]


@dataclass(frozen=True, kw_only=True)
class Simulation(Scenario[SimulationIn, Out]):
    """Runs as a job, in rounds of blocks. Its state starts as None.

    `next_round` gives the blocks to run, or the result. `run_block` gives a summary of bounded size. `fold`
    takes the summaries into the state one at a time, in block order. `estimates` shows a partial state.
    """

    kind = "simulation"

    next_round: Callable[[SimulationIn, Json], list[Block] | Out]
    run_block: Callable[[SimulationIn, Json, Checkpoint], Json]
    fold: Callable[[SimulationIn, Json, Json], Json]
    estimates: Callable[[SimulationIn, Json], BaseModel | None] = lambda inputs, state: None


def seeded(inputs: SimulationIn) -> SimulationIn:
    """With a seed drawn if there is none: below 2^53, so that JavaScript can hold it."""
    return inputs if inputs.seed is not None else inputs.model_copy(update={"seed": secrets.randbits(53)})


def replicate_blocks(replicates: int, seconds_each: float, *, start: int = 0, group: int = 1) -> Iterator[Block]:
    """Near-equal blocks of at most about a second, each task the [start, stop] of its replicates.

    They run from `start` up to `replicates`, and are cut only between whole groups.
    """
    more = replicates - start
    groups = math.ceil(more / group)
    # Two replicates or more in each, so that the first block alone can give an interval.
    count = max(1, min(groups, more // 2, math.ceil(more * seconds_each / BLOCK_SECONDS)))
    cuts = (min(start + block * groups // count * group, replicates) for block in range(count + 1))
    for first, stop in pairwise(cuts):
        yield Block([first, stop], (stop - first) * seconds_each)
