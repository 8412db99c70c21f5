"""Times importing and planning a million rows through the service, and the effect on quick calculations meanwhile."""

import sqlite3
import tempfile
import zlib
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing
from pathlib import Path
from statistics import median

from benchmarks.measuring import Measurement, reset_peak_memory, seconds, watching_memory
from benchmarks.plan import AS_OF, SEGMENTS, write_network
from scenarios.registry import CALCULATIONS
from tests.live_server import LiveServer
from tests.service.stored import Network


def measure() -> Iterator[Measurement]:
    with tempfile.TemporaryDirectory() as scratch, LiveServer(Path(scratch, "data"), workers=2, fresh=True) as server:
        folder, network = Path(scratch, "exports"), Network(server.client)
        rows = write_network(SEGMENTS, folder)

        def calculation_seconds() -> float:
            example = CALCULATIONS["next-interval"].example
            return seconds(
                lambda: server.client.post("/v1/calculations/next-interval", json=example).raise_for_status()
            )

        idle = median(calculation_seconds() for _ in range(200))

        def while_calculating(name: str, work: Callable[[], object], goal_seconds: float) -> Iterator[Measurement]:
            reset_peak_memory(server.process.pid)
            with ThreadPoolExecutor() as pool, watching_memory(server.process.pid) as gibibytes:
                running, answers = pool.submit(seconds, work), []
                while not wait([running], 0.05).done:
                    answers.append(calculation_seconds())
            yield Measurement(f"Seconds to {name}", [running.result()], goal_seconds, False, f"{rows:,} rows")
            yield Measurement(
                "  peak GiB meanwhile", [max(gibibytes)], 1, False, "of the service and its subprocess together"
            )
            detail = (
                f"the slowest of {len(answers)} took {max(answers) * 1e3:.0f} ms; idle, one takes {idle * 1e3:.1f} ms"
            )
            yield Measurement(
                "  a calculation's time meanwhile, relative to an idle service",
                [median(answers) / idle],
                5,
                False,
                detail,
            )

        yield from while_calculating("import", lambda: network.upload(*folder.iterdir()), 60)
        yield from while_calculating("plan", lambda: network.plan(str(AS_OF)), 60)
        yield _compression(server.folder / "railcadence.db")
        yield from while_calculating("import the same again", lambda: network.upload(*folder.iterdir()), 60)
        day = [{"segment_id": f"L{line}-01", "date": str(AS_OF)} for line in range(1, 201)]
        yield Measurement(
            "Seconds to post a day's 200 test runs",
            [seconds(lambda: network.post("tests", day))],
            1,
            False,
            "into the same network",
        )


def _compression(database: Path) -> Measurement:
    with closing(sqlite3.connect(database)) as connection:
        parts = [content for (content,) in connection.execute("SELECT content FROM plan_parts")]
    stored, plain = sum(map(len, parts)), sum(len(zlib.decompress(part)) for part in parts)
    detail = f"{stored / 1e6:.1f} MB against {plain / 1e6:.1f} MB, with its summary and work list"
    return Measurement("  the stored plan's size, relative to its JSON", [stored / plain], 0.25, False, detail)
