"""Measures PostgreSQL's work for each shard, and from that how many workers one server could support. Linux only.

The workers are real, except that each block sleeps for a second and returns a precomputed summary.
"""

import os
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path
from statistics import median
from typing import NamedTuple

from benchmarks.measuring import Measurement, seconds
from scenarios.core.declarations import BLOCK_SECONDS
from scenarios.delayed_action.scenario import SCENARIO, DelayedActionInputs
from store import schema
from store.database import Database
from tests.servers import PostgresServer
from workers.runner import ShardRunner
from workers.submission import first_round, submit

WORKERS, JOBS, ROUNDS = 16, 16, 3
INPUTS = DelayedActionInputs(replicates=80_000, seed=1)
SHARDS = len(first_round(SCENARIO, INPUTS))


class DatabaseWork(NamedTuple):
    cpu_seconds: float
    writes: float  # transactions that wait for the disk
    log_bytes: float


def measure() -> Iterator[Measurement]:
    summary = SCENARIO.run_block(INPUTS, [0, 200], lambda: None)

    def runner(database: Database, block_seconds: float) -> ShardRunner:
        def sleep_through(inputs: DelayedActionInputs, task: list[int], checkpoint: object) -> dict:
            time.sleep(block_seconds)
            return summary | {"replicates": task[1] - task[0]}

        sleeping = replace(SCENARIO, run_block=sleep_through)
        return ShardRunner(database, {SCENARIO.name: sleeping}, lease_seconds=30, alone=False)

    with PostgresServer(settings=()) as server, closing(Database(server.url())) as database:
        schema.upgrade(database)
        rounds = [_work_per_shard(server, database, runner(database, BLOCK_SECONDS)) for _ in range(ROUNDS)]
        locked = []
        for _ in range(ROUNDS):
            submit(database, SCENARIO, INPUTS)
            worker = runner(database, 0)
            locked.append(median(seconds(worker.run_one) for _ in range(SHARDS)))
    cpu, writes, log_bytes = map(median, zip(*rounds, strict=True))
    detail = f"{1000 * cpu:.1f} ms of its CPU, {writes:.1f} commits and {log_bytes / 1000:.1f} kB of log for each shard"
    fed = [BLOCK_SECONDS / work.cpu_seconds for work in rounds]
    yield Measurement("Workers that would fill one core of PostgreSQL", fed, 50, True, detail)
    detail = f"claiming and storing a shard take {1000 * median(locked):.1f} ms, which bounds the lock on the job's row"
    yield Measurement("Workers that one job can keep busy", [BLOCK_SECONDS / each for each in locked], 50, True, detail)


def _work_per_shard(server: PostgresServer, database: Database, runner: ShardRunner) -> DatabaseWork:
    """The database's mean work per shard, counted from the submission of the jobs to their results."""
    before = _work_so_far(server)
    for _ in range(JOBS):
        submit(database, SCENARIO, INPUTS)
    with ThreadPoolExecutor(WORKERS) as pool:
        for draining in [pool.submit(runner.drain) for _ in range(WORKERS)]:
            draining.result()
    after = _work_so_far(server)
    with server.connect() as connection:
        if connection.execute("SELECT 1 FROM jobs WHERE status != 'succeeded'").fetchone():
            raise RuntimeError("a job did not succeed")
    return DatabaseWork(*((end - start) / (JOBS * SHARDS) for start, end in zip(before, after, strict=True)))


def _work_so_far(server: PostgresServer) -> DatabaseWork:
    with server.connect() as connection:
        query = "SELECT pg_snapshot_xmax(pg_current_snapshot())::text::float, (pg_current_wal_lsn() - '0/0')::float"
        writes, log_bytes = connection.execute(query).fetchone()
    ticks = 0
    for pid in (server.process.pid, *server.children()):
        with suppress(OSError):  # the process has just exited, so its time is counted in its parent's
            ticks += sum(map(int, Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:15]))
    return DatabaseWork(ticks / os.sysconf("SC_CLK_TCK"), writes, log_bytes)
