"""Timing rivals side by side, and reporting a ratio against its goal."""

import re
import statistics
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple


class Ratio(NamedTuple):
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


def by_turns(rounds: int, *rivals: Callable[[], float]) -> list[list[float]]:
    """Each rival's readings. Taking turns spreads the machine's moods over all of them."""
    readings = [[rival() for rival in rivals] for _ in range(rounds)]
    return [list(of_one) for of_one in zip(*readings, strict=True)]


def ratios(tops: list[float], bottoms: list[float]) -> list[float]:
    return [top / bottom for top, bottom in zip(tops, bottoms, strict=True)]


def peak_megabytes(pid: int) -> float:
    """The most resident memory that a running process has had. Linux only."""
    found = re.search(r"VmHWM:\s*(\d+) kB", Path(f"/proc/{pid}/status").read_text())
    return int(found[1]) / 1024 if found else 0.0


@contextmanager
def watching_memory(pid: int) -> Iterator[list[float]]:
    """Gives a list that fills with the peaks, in GiB, of the process and its children added together."""
    readings, done = [0.0], threading.Event()

    def watch() -> None:
        while not done.wait(0.02):
            with suppress(OSError):  # one of them has just ended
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
