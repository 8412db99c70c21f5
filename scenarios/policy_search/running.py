"""What the search's two stages share: splitting candidates and replicates into blocks, and running and pricing them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from models.inspection.delayed.bills import yearly_bills
from models.inspection.delayed.line import Policy, Tally
from models.numerics import Floats
from scenarios.core.declarations import Block, Checkpoint, replicate_blocks
from scenarios.policy_search.schema import PolicySearchInputs

# The candidates in a group share the work of forming each replicate's defects. These limits bound the size of a group's
# summary, and how long cancelling takes.
_MOST_IN_GROUP = 64
_MOST_GROUP_SECONDS = 0.1


class PolicyOutcomes(NamedTuple):
    """The outcomes of some replicates of some policies. The first two axes of each array are (replicate, policy)."""

    tallies: Floats
    bills: dict[str, Floats]
    total_usd: Floats
    service_per_mile_year: Floats


def runs(
    inputs: PolicySearchInputs, policies: Sequence[Policy], replicates: range, checkpoint: Checkpoint
) -> Iterator[PolicyOutcomes]:
    # Imported here because it loads Numba, which calculations do not need.
    from models.inspection.delayed.simulate import tallies_in_steps

    line, tariff = inputs.line(), inputs.tariff()
    for tallies in tallies_in_steps(line, policies, seed=inputs.drawn_seed(), replicates=replicates):
        bills = yearly_bills(line, policies, tariff, tallies)
        service = tallies[..., Tally.SERVICE].sum(axis=2) / (line.track_miles * line.years)
        first, *others = bills.values()
        yield PolicyOutcomes(tallies, bills, sum(others, first), service)
        checkpoint()


def groups_of(inputs: PolicySearchInputs, numbers: Sequence[int]) -> list[tuple[list[int], float]]:
    """Split the numbered candidates into groups, each with the seconds that one replicate of it takes."""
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
