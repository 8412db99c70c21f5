"""Times a ten-second job through HTTP, SQLite and Celery, relative to calling the kernel directly."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from benchmarks.measuring import Measurement, interleaved, ratios, seconds
from scenarios.delayed_action.scenario import DelayedActionInputs, run_block
from tests.live_server import LiveServer

JOB_SECONDS = 10


def measure() -> Iterator[Measurement]:
    def kernel_seconds(replicates: int) -> float:
        return seconds(lambda: run_block(DelayedActionInputs(seed=1), [0, replicates], lambda: None))

    kernel_seconds(2)
    replicates = round(JOB_SECONDS * 5000 / kernel_seconds(5000))
    with tempfile.TemporaryDirectory() as folder, LiveServer(Path(folder), workers=1) as server:
        direct, queued = interleaved(
            5,
            lambda: kernel_seconds(replicates),
            lambda: seconds(lambda: server.result_text(server.submit(replicates=replicates, seed=1))),
        )
        after_cancel = []
        for _ in range(5):
            running = server.submit(replicates=100 * replicates)
            server.job(running, wait=0.3)
            server.client.post(f"{running}/cancel")
            after_cancel.append(seconds(lambda: server.result_text(server.submit(replicates=2))))
    detail = f"{replicates:,} replicates: {median(queued):.2f} s from request to result, against {median(direct):.2f} s"
    yield Measurement("A queued job's time, relative to the kernel alone", ratios(queued, direct), 1.15, False, detail)
    yield Measurement("Seconds from a cancel to the next job's result", after_cancel, 2, False, "on a single worker")
