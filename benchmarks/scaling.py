"""Two workers against one, and a short job behind a long one: embedded, and on PostgreSQL and Redis."""

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from statistics import median

from benchmarks.measuring import Ratio, by_turns, ratios, seconds
from scenarios.delayed_action.scenario import SCENARIO, DelayedActionInputs
from service.kernels import compile_kernels
from tests.live_server import LiveServer
from tests.scaled_out import ScaledOut
from tests.servers import PostgresServer
from workers.local import run_here

JOB_SECONDS, ROUNDS = 20, 3


def measure() -> Iterator[Ratio]:
    compile_kernels()
    _bare_seconds(2, workers=1)
    in_a_second = round(5000 / _bare_seconds(5000, workers=1))
    replicates = JOB_SECONDS * in_a_second
    bare = _bare_seconds(replicates, workers=1) / _bare_seconds(replicates, workers=2)
    for kind, start in (("embedded", _embedded), ("scaled out", _scaled_out)):
        with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
            servers = [start(stack, Path(folder, str(workers)), workers) for workers in (1, 2)]
            by_turns(1, *(partial(_job_seconds, server, 3 * in_a_second) for server in servers))  # loads the kernels
            one, two = by_turns(ROUNDS, *(partial(_job_seconds, server, replicates) for server in servers))
            behind = _behind_a_long_job(servers[0], in_a_second)
        detail = f"{median(one):.1f} s against {median(two):.1f} s; two threads with no service give {bare:.2f} here"
        yield Ratio(f"Two workers' speed over one's, {kind}", ratios(one, two), 1.8, True, detail)
        yield Ratio(f"Seconds for a one-second job behind a ten-minute one, {kind}", behind, 5, False, "on one worker")


def _embedded(stack: ExitStack, folder: Path, workers: int) -> LiveServer:
    return stack.enter_context(LiveServer(folder, workers=workers))


def _scaled_out(stack: ExitStack, folder: Path, workers: int) -> LiveServer:
    return stack.enter_context(ScaledOut(folder, workers=workers, postgresql=PostgresServer(settings=()))).api


def _bare_seconds(replicates: int, *, workers: int) -> float:
    return seconds(lambda: run_here(SCENARIO, DelayedActionInputs(replicates=replicates, seed=1), workers=workers))


def _job_seconds(server: LiveServer, replicates: int) -> float:
    return seconds(lambda: server.result_text(server.submit(replicates=replicates, seed=1)))


def _behind_a_long_job(server: LiveServer, in_a_second: int) -> list[float]:
    long, waits = server.submit(replicates=600 * in_a_second), []
    for turn in range(5):
        server.job(long, wait=1 + turn / 5)  # so that it meets the long job's shard at a different point each time
        waits.append(_job_seconds(server, in_a_second))
    if server.client.post(f"{long}/cancel").json()["status"] != "cancelled":
        raise RuntimeError("the long job ended too soon")
    return waits
