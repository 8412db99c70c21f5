"""Times `railcadence plan` on synthetic networks of 1,000, 10,000 and 100,000 segments."""

import os
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np

from benchmarks.measuring import Measurement, interleaved, peak_gibibytes_with_forks, ratios, seconds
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
    with tempfile.TemporaryDirectory() as scratch:
        small, large, huge = (Path(scratch, name) for name in ("small", "large", "huge"))
        rows = write_network(SEGMENTS, large)
        write_network(SEGMENTS // 10, small)
        _write_ten_times(large, huge)
        with _planning(large) as process:
            gibibytes = peak_gibibytes_with_forks(process)
        small_times, large_times = interleaved(3, partial(_plan_seconds, small), partial(_plan_seconds, large))
        huge_time = _plan_seconds(huge)
    detail = f"{rows:,} rows, from the command's start to its JSON"
    yield Measurement("Seconds to read and plan 10,000 segments", large_times, 60, False, detail)
    yield Measurement("Peak memory in GiB for that plan", [gibibytes], 1, False, "of all its processes together")
    detail = f"1,000 take {median(small_times):.1f} s"
    yield Measurement("Its time, relative to 1,000 segments", ratios(large_times, small_times), 12, False, detail)
    growth = [huge_time / median(large_times)]
    yield Measurement("Time for 100,000 segments, relative to 10,000", growth, 12, False, f"{huge_time:.0f} s")


def _write_ten_times(source: Path, folder: Path) -> None:
    """Ten copies of a network, under other names. Only the names of its lines, segments and defects have an L."""
    folder.mkdir()
    for file in source.iterdir():
        header, rows = file.read_bytes().split(b"\n", 1)
        copies = (rows.replace(b"L", b"L%c" % letter) for letter in b"ABCDEFGHIJ")
        (folder / file.name).write_bytes(b"".join([header, b"\n", *copies]))


@contextmanager
def _planning(folder: Path) -> Iterator[subprocess.Popen[bytes]]:
    command = [COMMAND, "plan", *folder.iterdir(), "--as-of", str(AS_OF), "--json"]
    environment = os.environ | {"RAILCADENCE_MAX_UPLOAD_MB": "2000"}
    with subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        yield process
    if process.returncode:
        raise RuntimeError(f"the plan of {folder} failed")


def _plan_seconds(folder: Path) -> float:
    with _planning(folder) as process:
        return seconds(process.wait)
