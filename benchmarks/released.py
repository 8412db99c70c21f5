"""Times this code against the first release, in turns, and how soon a plan follows a write. It needs git."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from statistics import median

from benchmarks.measuring import Measurement, interleaved, ratios, seconds
from benchmarks.plan import AS_OF, write_network
from tests.live_server import COMMAND, LiveServer, eventually
from tests.service.stored import Network

RELEASE = "189f341"
ROOT = Path(__file__).parents[1]


def measure() -> Iterator[Measurement]:
    with tempfile.TemporaryDirectory() as name:
        scratch, release = Path(name), Path(name, "release")
        release.mkdir()
        archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True).stdout
        subprocess.run(["tar", "-x"], cwd=release, input=archive, check=True)
        for tree in (release, ROOT):
            packages = ("models", "scenarios", "store", "workers", "service")
            subprocess.run([sys.executable, "-m", "compileall", "-q", *packages], cwd=tree, check=True)
        for segments in (2, 5000):
            write_network(segments, scratch / str(segments))
        for title, work, rounds, goal in (
            ("a plan of 2 segments", partial(_plan, scratch / "2"), 5, 2),
            ("a plan of 5,000 segments", partial(_plan, scratch / "5000"), 3, 3),
            ("a stored import of 5,000 segments", partial(_import, scratch / "5000"), 3, 3),
        ):
            theirs, ours = interleaved(rounds, partial(work, release), partial(work, ROOT))
            detail = f"{median(ours):.2f} s, against {median(theirs):.2f} s"
            yield Measurement(f"Speed of {title}, relative to the release", ratios(theirs, ours), goal, True, detail)
        yield _freshness(scratch)


def _plan(folder: Path, tree: Path) -> float:
    command = [str(COMMAND), "plan", *folder.iterdir(), "--as-of", str(AS_OF), "--json"]
    environment = os.environ | {"PYTHONPATH": str(tree)}
    return seconds(lambda: subprocess.run(command, env=environment, capture_output=True, check=True))


def _import(folder: Path, tree: Path) -> float:
    with (
        tempfile.TemporaryDirectory() as data,
        LiveServer(Path(data), env={"PYTHONPATH": str(tree)}, fresh=True) as server,
    ):
        return seconds(partial(Network(server.client).upload, *folder.iterdir()))


def _freshness(scratch: Path) -> Measurement:
    today, rounds = datetime.now(UTC).date(), []
    write_network(500, scratch / "500", today)
    with LiveServer(scratch / "data", workers=2, env={"RAILCADENCE_REPLAN_AFTER_WRITES": "true"}, fresh=True) as server:
        network = Network(server.client)
        network.upload(*(scratch / "500").iterdir())
        network.plan()
        for line in range(1, 6):
            time.sleep(line / 7)  # so that each write comes at another point of the scheduler's turn
            network.post("tests", [{"segment_id": f"L{line}-01", "date": str(today)}])
            rounds.append(seconds(lambda: eventually(lambda: network.get("status")["fresh"])))
    return Measurement("Seconds from a write to a fresh plan of 500 segments", rounds, 3, False, "on SQLite")
