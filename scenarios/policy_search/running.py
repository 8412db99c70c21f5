"""What the search's two stages share: cutting candidates and replicates into blocks, and pricing a run."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from models.inspection.delayed.bills import yearly_bills
from models.inspection.delayed.line import Policy, Tally
from models.numerics import Floats
from scenarios.core.declarations import Block, Checkpoint, replicate_blocks
from scenarios.policy_search.schema import PolicySearchInputs

# A group's candidates share the forming of each replicate's defects. These bound its summary and a cancel's wait.
_MOST_IN_GROUP = 64
_MOST_GROUP_SECONDS = 0.1


class PolicyOutcomes(NamedTuple):
    """Some replicates of some policies. Each array starts (replicate, policy)."""

    tallies: Floats
    bills: dict[str, Floats]
    total_usd: Floats
    service_per_mile_year: Floats


def runs(
    inputs: PolicySearchInputs, policies: Sequence[Policy], replicates: range, checkpoint: Checkpoint
) -> Iterator[PolicyOutcomes]:
    from models.inspection.delayed.simulate import tallies_in_steps  # loads Numba, which calculations do without

    line, tariff = inputs.line(), inputs.tariff()
    for tallies in tallies_in_steps(line, policies, seed=inputs.drawn_seed(), replicates=replicates):
        bills = yearly_bills(line, policies, tariff, tallies)
        service = tallies[..., Tally.SERVICE].sum(axis=2) / (line.track_miles * line.years)
        first, *others = bills.values()
        yield PolicyOutcomes(tallies, bills, sum(others, first), service)
        checkpoint()


def groups_of(inputs: PolicySearchInputs, numbers: Sequence[int]) -> list[tuple[list[int], float]]:
    """The numbered candidates in groups, each with the seconds of one replicate."""
    shared = inputs.shared_seconds()
    groups: list[tuple[list[int], float]] = []
    for number in numbers:
        seconds = inputs.candidate_seconds[number]
        if groups and len(groups[-1][0]) < _MOST_IN_GROUP and groups[-1][1] + seconds <= _MOST_GROUP_SECONDS:
            groups[-1] = [*groups[-1][0], number], groups[-1][1] + seconds
        else:
            groups.append(([number], shared + seconds))
    return groups


def blocks_of(stage: str, groups: Sequence[tuple[list[int], float]], replicates: range) -> list[Block]:
    return [
        Block({"stage": stage, "candidates": numbers, "replicates": block.task}, block.seconds)
        for numbers, seconds in groups
        for block in replicate_blocks(replicates.stop, seconds, start=replicates.start)
    ]
