"""What the benchmarks share: timing, interleaved rounds, peak memory, and reporting a measurement against its goal."""

import re
import statistics
import subprocess
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple


class Measurement(NamedTuple):
    """A figure measured in one or more rounds. It meets its goal if the median of the rounds does."""

    name: str
    rounds: list[float]
    goal: float
    higher_is_better: bool
    detail: str

    @property
    def met(self) -> bool:
        median = statistics.median(self.rounds)
        return median >= self.goal if self.higher_is_better else median <= self.goal

    def __str__(self) -> str:
        goal = f"goal {'at least' if self.higher_is_better else 'at most'} {self.goal:g}"
        spread = f"{min(self.rounds):.2f} to {max(self.rounds):.2f} in {len(self.rounds)} rounds"
        verdict = "met" if self.met else "MISSED"
        return f"{self.name}: {statistics.median(self.rounds):.2f} ({spread}; {goal}: {verdict})\n    {self.detail}"


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def interleaved(rounds: int, *variants: Callable[[], float]) -> list[list[float]]:
    """Run the variants in turn for several rounds, and return each one's readings.

    Taking turns means that drift in the machine's speed affects them all alike.
    """
    readings = [[variant() for variant in variants] for _ in range(rounds)]
    return [list(of_one) for of_one in zip(*readings, strict=True)]


def ratios(tops: list[float], bottoms: list[float]) -> list[float]:
    return [top / bottom for top, bottom in zip(tops, bottoms, strict=True)]


def peak_megabytes(pid: int) -> float:
    """The peak resident memory of a running process so far. Linux only."""
    found = re.search(r"VmHWM:\s*(\d+) kB", Path(f"/proc/{pid}/status").read_text())
    return int(found[1]) / 1024 if found else 0.0


def reset_peak_memory(pid: int) -> None:
    """Make a running process's peak memory start again from its present use. Linux only."""
    Path(f"/proc/{pid}/clear_refs").write_text("5")


@contextmanager
def watching_memory(pid: int) -> Iterator[list[float]]:
    """Yield a list that fills with readings of the summed peak memory, in GiB, of a process and its subprocesses."""
    readings, done = [0.0], threading.Event()

    def watch() -> None:
        while not done.wait(0.02):
            with suppress(OSError):  # a process has just exited
                children = (file.read_text().split() for file in Path(f"/proc/{pid}/task").glob("*/children"))
                readings.append(
                    sum(map(peak_megabytes, [pid, *(int(child) for each in children for child in each)])) / 1024
                )

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield readings
    finally:
        done.set()
        watcher.join()


def peak_gibibytes_with_forks(process: subprocess.Popen[bytes]) -> float:
    """Wait for a process, and give its peak memory with that of its forks. What they share counts once. Linux only."""

    def private_megabytes(pid: str) -> float:
        sizes = re.findall(r"Private_\w+:\s*(\d+) kB", Path(f"/proc/{pid}/smaps_rollup").read_text())
        return sum(map(int, sizes)) / 1024

    peak = 0.0
    while process.poll() is None:
        with suppress(OSError):  # a process has just exited
            forks = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
            resident = re.search(r"VmRSS:\s*(\d+) kB", Path(f"/proc/{process.pid}/status").read_text())
            together = (int(resident[1]) / 1024 if resident else 0) + sum(map(private_megabytes, forks))
            peak = max(peak, together, peak_megabytes(process.pid))
        time.sleep(0.02)
    return peak / 1024
