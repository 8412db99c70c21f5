"""The campaign's work, drawn from a seed: simulations with the results they must have, and operations on records."""

import random
from typing import NamedTuple

from scenarios.core.faults import parse
from scenarios.core.limits import usable_cores
from scenarios.registry import SIMULATIONS
from workers.local import run_here


class Job(NamedTuple):
    key: str  # its idempotency key
    path: str
    body: dict


class Workload(NamedTuple):
    simulations: list[tuple[Job, str]]  # each with its result in a run without faults
    operations: list[str]  # the names of methods of `Clerk`


class Size(NamedTuple):
    simulations: int
    on_records: dict[str, int]  # how many of each operation
    networks: int
    repeats: int  # how many times each fault is injected
    lease_seconds: float
    thorough: bool  # adds more kinds of simulation and more faults, and waits for the leases of writes to expire

    @property
    def operations(self):
        """Their number, without the first imports and the work at which faults are aimed."""
        return self.simulations + sum(self.on_records.values())


_OPERATIONS = ("push", "correct", "void", "undo", "push_to_refuse", "import_files", "import_to_refuse", "plan")
FULL = Size(100, dict(zip(_OPERATIONS, (900, 300, 300, 150, 100, 90, 20, 40), strict=True)), 2, 2, 3, True)
SHORT = Size(21, dict(zip(_OPERATIONS, (20, 8, 8, 6, 4, 1, 1, 1), strict=True)), 1, 1, 2, False)


def draw_workload(seed, size):
    rng = random.Random(seed)
    kinds = [_one_shard] * 8 + [_several_rounds] * 3 + [_several_shards]
    if size.thorough:
        kinds += [_one_shard] * 3 + [_several_shards, _example_of("adaptive-schedule"), _example_of("breakage")]
        kinds += [_several_rounds]
    drawn = [kinds[number % len(kinds)] for number in range(size.simulations)]
    operations = [name for name, count in size.on_records.items() for _ in range(count)]
    rng.shuffle(drawn)
    rng.shuffle(operations)
    return Workload([kind(rng) for kind in drawn], operations)


def _one_shard(rng):
    return _simulation(rng, "delayed-action", replicates=rng.randrange(1000, 2000), tests_per_year=rng.randrange(1, 5))


def _several_shards(rng):
    return _simulation(rng, "delayed-action", replicates=rng.randrange(9000, 14_000))


def _several_rounds(rng):
    """The precision cannot be reached, so the job runs three rounds, up to its limit of replicates."""
    return _simulation(rng, "delayed-action", replicates=rng.randrange(1700, 2200), precision={"within_pct": 0.01})


def _example_of(name):
    return lambda rng: _simulation(rng, name, **SIMULATIONS[name].example)


def _simulation(rng, name, **request):
    simulation, body = SIMULATIONS[name], request | {"seed": rng.getrandbits(53)}
    undisturbed = run_here(simulation, parse(simulation.inputs, body), workers=usable_cores())
    return Job(f"seed-{body['seed']}", f"/v1/simulations/{name}", body), undisturbed.model_dump_json()
