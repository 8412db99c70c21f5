"""Measures the speed-up from a second worker, and how long a short job waits behind a long one.

Both are measured with embedded workers, and with separate workers on PostgreSQL and Redis.
"""

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from statistics import median

from benchmarks.measuring import Measurement, interleaved, ratios, seconds
from scenarios.delayed_action.scenario import SCENARIO, DelayedActionInputs
from service.kernels import compile_kernels
from tests.live_server import LiveServer
from tests.scaled_out import ScaledOut
from tests.servers import PostgresServer
from workers.local import run_here

JOB_SECONDS, ROUNDS = 20, 3


def measure() -> Iterator[Measurement]:
    compile_kernels()
    _bare_seconds(2, workers=1)
    in_a_second = round(5000 / _bare_seconds(5000, workers=1))
    replicates = JOB_SECONDS * in_a_second
    bare = _bare_seconds(replicates, workers=1) / _bare_seconds(replicates, workers=2)
    for kind, start in (("embedded", _embedded), ("scaled out", _scaled_out)):
        with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
            servers = [start(stack, Path(folder, str(workers)), workers) for workers in (1, 2)]
            interleaved(1, *(partial(_job_seconds, server, 3 * in_a_second) for server in servers))  # loads the kernels
            one, two = interleaved(ROUNDS, *(partial(_job_seconds, server, replicates) for server in servers))
            behind = _behind_a_long_job(servers[0], in_a_second)
        detail = f"{median(one):.1f} s against {median(two):.1f} s; two threads with no service give {bare:.2f} here"
        yield Measurement(f"Speed of two workers, relative to one, {kind}", ratios(one, two), 1.8, True, detail)
        yield Measurement(
            f"Seconds for a one-second job behind a ten-minute one, {kind}", behind, 5, False, "on one worker"
        )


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
        # The wait varies so that the short job arrives at a different point in the long job's shard each time.
        server.job(long, wait=1 + turn / 5)
        waits.append(_job_seconds(server, in_a_second))
    if server.client.post(f"{long}/cancel").json()["status"] != "cancelled":
        raise RuntimeError("the long job ended too soon")
    return waits
