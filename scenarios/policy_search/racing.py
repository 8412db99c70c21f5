"""The search's first stage, a race: each round doubles the replicates of the candidates that could still be picked.

The state maps each candidate's number to its replicates and batch sums. Those with the most replicates ran in the
latest round, so every decision follows from the state alone.
"""

import math
from typing import NamedTuple

import numpy as np

from models.inspection.delayed.work import expected_defects
from models.sampling.race import BATCHES, Contenders, batch_sums, front_of, thinned
from models.sampling.ratios import UNSEEN_EVENTS
from scenarios.core.declarations import Block, Checkpoint, Json
from scenarios.policy_search.running import blocks_of, groups_of, runs
from scenarios.policy_search.schema import Candidate, PolicyChoices, PolicySearchInputs

STAGE = "race"
MOST_ON_FRONT = 50

# The race numbers its replicates from here, so that they never overlap those of the second stage.
_FIRST_REPLICATE = BATCHES * 2**40


class Picks(NamedTuple):
    """The candidates that the race picked, by number."""

    front: list[int]
    best: int | None  # always on the front
    best_within_rules: int | None
    whole_front: int  # how many points it had before it was cut to MOST_ON_FRONT

    def finalists(self) -> list[int]:
        return sorted({number for number in (*self.front, self.best_within_rules) if number is not None})


def most_replicates(inputs: PolicySearchInputs) -> int:
    return inputs.search_replicates // BATCHES * BATCHES


def latest_round(race: Json) -> tuple[list[int], int]:
    """The candidates that ran in the latest round, and the replicates that each has run."""
    done = max(entry["replicates"] for entry in race.values())
    return sorted(int(number) for number, entry in race.items() if entry["replicates"] == done), done


def next_blocks(inputs: PolicySearchInputs, race: Json) -> list[Block]:
    """The next round's blocks, or an empty list once the race is over.

    Each `job_seconds` is the work of the whole race, if no more candidates drop out.
    """
    numbers, done, cap = list(range(len(inputs.candidates))), 0, most_replicates(inputs)
    if race:
        numbers, done = latest_round(race)
        ranking = _contenders(inputs, race)
        if done >= cap or ranking.is_settled():
            return []
        numbers = [numbers[row] for row in ranking.contenders().tolist()]
    groups = groups_of(inputs, numbers)
    foreseen = seconds_spent(race) + (cap - done) * sum(seconds for _, seconds in groups)
    blocks = blocks_of(STAGE, groups, range(done, min(max(2 * done, BATCHES), cap)))
    return [block._replace(job_seconds=foreseen) for block in blocks]


def run_block(inputs: PolicySearchInputs, task: Json, checkpoint: Checkpoint) -> Json:
    numbers, (start, stop) = task["candidates"], task["replicates"]
    policies, replicates = (
        [inputs.candidates[n] for n in numbers],
        range(_FIRST_REPLICATE + start, _FIRST_REPLICATE + stop),
    )
    sums, first = np.zeros((len(numbers), 2, BATCHES)), start
    for run in runs(inputs, policies, replicates, checkpoint):
        sums += batch_sums(np.stack([run.total_usd, run.service_per_mile_year], axis=-1), first)
        first += len(run.tallies)
    count, shared = stop - start, inputs.shared_seconds() / len(numbers)
    return {
        str(number): {"replicates": count, "seconds": count * (inputs.candidate_seconds[number] + shared), "sums": own}
        for number, own in zip(numbers, sums.tolist(), strict=True)
    }


def folded(entry: Json, more: Json) -> Json:
    return {name: np.add(entry[name], more[name]).tolist() for name in entry}


def seconds_spent(race: Json) -> float:
    return math.fsum(entry["seconds"] for entry in race.values())


def picks(inputs: PolicySearchInputs, race: Json) -> Picks:
    numbers, ranking = latest_round(race)[0], _contenders(inputs, race)
    means, meets = ranking.means, ranking.meets_target()

    def cheapest(rows: list[int]) -> int | None:
        return min(rows, key=lambda row: (*means[row], not ranking.allowed[row]), default=None)

    best, lawful = (cheapest(np.flatnonzero(among).tolist()) for among in (meets, meets & ranking.allowed))
    # Another policy can beat the best in both means and still not meet the target, if its interval is wider.
    whole = np.union1d(front_of(means), np.array([] if best is None else [best], dtype=np.int64))
    whole = whole[np.argsort(means[whole, 0], kind="stable")]
    front = distinct = thinned(means, whole, ranking.tolerance * ranking.scales(), keep=best)
    coarser = np.maximum(ranking.tolerance, 1e-4)
    while len(front) > MOST_ON_FRONT:
        coarser = coarser * 1.25
        front = thinned(means, whole, coarser * ranking.scales(), keep=best)
    best, lawful = (None if row is None else numbers[row] for row in (best, lawful))
    return Picks([numbers[row] for row in front.tolist()], best, lawful, len(distinct))


def candidates(inputs: PolicySearchInputs, race: Json) -> list[Candidate]:
    return [
        Candidate(
            policy=PolicyChoices.of(policy),
            within_rules=not inputs.grace_over_rules(policy),
            replicates=entry["replicates"],
            total_usd=sum(entry["sums"][0]) / entry["replicates"],
            service_per_mile_year=sum(entry["sums"][1]) / entry["replicates"],
        )
        for number, policy in enumerate(inputs.candidates)
        for entry in [race[str(number)]]
    ]


def _contenders(inputs: PolicySearchInputs, race: Json) -> Contenders:
    (numbers, done), tariff, target = latest_round(race), inputs.tariff(), inputs.max_service_per_mile_year
    one_break = np.array([tariff.break_usd + tariff.unit.derailment_per_break_usd, 1 / inputs.track_miles])
    unseen_breaks = UNSEEN_EVENTS / done if expected_defects(inputs.line()) > 0 else 0.0
    return Contenders(
        batch_means=np.array([race[str(number)]["sums"] for number in numbers]) / (done // BATCHES),
        unseen=unseen_breaks * one_break / inputs.years,
        tolerance=np.array([inputs.cost_tolerance_pct, inputs.service_tolerance_pct]) / 100,
        allowed=np.array([not inputs.grace_over_rules(inputs.candidates[number]) for number in numbers]),
        most_risk=math.inf if target is None else target,
    )
