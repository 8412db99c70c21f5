"""Shorthand for writing validation cases: the value as the source prints it, and where to find ours in a result."""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from scenarios.core.paths import number_at
from scenarios.validation.cases import Ask, Case

Ours = Callable[[Ask], float]


class Citation(NamedTuple):
    """A table, figure or equation in a source. Its methods make cases that cite it.

    The expected value is given as text, so that its digits can set the default tolerance: our value must round to it.
    For example, "0.50" allows 0.005 either way.
    """

    source: str
    where: str

    def printed(self, what: str, figure: str, ours: Ours, *, tolerance: float | None = None) -> Case:
        return Case(*self, what, float(figure), _or_last_digit(tolerance, figure), "printed", ours)

    def recomputed(self, what: str, figure: str, ours: Ours, *, tolerance: float | None = None) -> Case:
        return Case(*self, what, float(figure), _or_last_digit(tolerance, figure), "recomputed", ours)

    def closed_form(self, what: str, value: float, ours: Ours) -> Case:
        return Case(*self, what, value, 1e-9 * abs(value), "closed form", ours)

    def states(self, what: str, holds: Callable[[Ask], bool]) -> Case:
        """A case for a claim that the source makes in words. `holds` says whether our results agree."""
        return Case(*self, f"{what} (1 is yes)", 1, 0, "printed", lambda ask: float(holds(ask)))


def output(scenario: str, request: Mapping[str, Any], path: str, *, times: float = 1) -> Ours:
    """A function that reads the number at a dotted path in a result. A missing number is NaN, which fails any case."""

    def read(ask: Ask) -> float:
        number = number_at(ask(scenario, **request), path)
        return math.nan if number is None else number * times

    return read


def _or_last_digit(tolerance: float | None, figure: str) -> float:
    return 0.5 * 10.0 ** -len(figure.partition(".")[2]) if tolerance is None else tolerance
