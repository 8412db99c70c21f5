"""Times `railcadence plan` on a synthetic network of 10,000 segments and a million rows, and on a tenth of that."""

import subprocess
import tempfile
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from statistics import median

import numpy as np

from benchmarks.measuring import Measurement, interleaved, ratios, seconds, watching_memory
from service.demo.network import as_records, random_segments
from service.demo.simulation import Truth
from service.exports.record_files import write_record_files
from tests.live_server import COMMAND

AS_OF = date(2025, 12, 31)
SEGMENTS, YEARS, AGES_MGT = 10_000, 3, (100, 400)


def write_network(segments: int, folder: Path, last_day: date = AS_OF) -> int:
    """Write a synthetic network's record files to `folder`, and return the number of rows."""
    rng = np.random.default_rng(1)
    records = as_records(
        rng, *random_segments(rng, segments, last_day=last_day, years=YEARS, ages_mgt=AGES_MGT), Truth()
    )
    write_record_files(records, folder)
    return sum(map(len, records.tables().values()))


def measure() -> Iterator[Measurement]:
    gibibytes = []

    def plan(folder: Path) -> None:
        command = [COMMAND, "plan", *folder.iterdir(), "--as-of", str(AS_OF), "--json"]
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        with watching_memory(process.pid) as readings:
            if process.wait():
                raise RuntimeError(f"the plan of {folder} failed")
        gibibytes.append(max(readings))

    with tempfile.TemporaryDirectory() as scratch:
        large, small = Path(scratch, "large"), Path(scratch, "small")
        large_rows, small_rows = write_network(SEGMENTS, large), write_network(SEGMENTS // 10, small)
        large_times, small_times = interleaved(
            3, lambda: seconds(lambda: plan(large)), lambda: seconds(lambda: plan(small))
        )
    detail = (
        f"{large_rows:,} rows in {median(large_times):.1f} s, against {small_rows:,} in {median(small_times):.1f} s"
    )
    yield Measurement("Time for ten times the rows", ratios(large_times, small_times), 12, False, detail)
    yield Measurement(
        "Seconds to read and plan 10,000 segments", large_times, 60, False, "from the command's start to its JSON"
    )
    yield Measurement("Peak memory in GiB for that plan", gibibytes[::2], 1, False, "resident memory")
