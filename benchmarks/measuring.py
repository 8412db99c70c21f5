"""Timing rivals side by side, and reporting a ratio against its goal."""

import statistics
import time
from collections.abc import Callable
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
