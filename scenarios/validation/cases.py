"""The types of a validation case and a caveat, and the functions that collect and check them."""

import importlib
import json
import pkgutil
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from typing import Any, Literal, NamedTuple

import scenarios.validation

# ask(name, **request) runs a scenario and returns its result as JSON.
Ask = Callable[..., Any]

ORRINGER_1990 = "Orringer 1990"
ORRINGER_1999 = "Orringer et al. 1999"
LIU_2014 = "Liu et al. 2014"
BROEK_1981 = "Broek and Rice 1981"
INNOTRACK = "INNOTRACK D4.2.2"
FEDERAL_RULES = "49 CFR 213"


class Case(NamedTuple):
    """One expected value, and a function that computes our value for it.

    A `printed` value appears in the source. The others are ours: a `recomputed` one comes from a second implementation
    of the equations, and a `closed form` is exact. Each of ours needs an oracle, in `tests/validation`.
    """

    source: str
    where: str  # the table, figure or equation in the source
    what: str
    expected: float
    tolerance: float  # absolute
    basis: Literal["printed", "recomputed", "closed form"]
    ours: Callable[[Ask], float]


class Caveat(NamedTuple):
    """A note on a source: an error in it, a result that we do not reproduce, or an assumed or fitted constant."""

    source: str
    kind: Literal["erratum", "not reproduced", "assumed", "fitted"]
    text: str


class Verdict(NamedTuple):
    """A case together with the value that we computed for it."""

    case: Case
    ours: float

    @property
    def met(self) -> bool:
        # The extra margin accepts a value exactly at the tolerance, which the source may have rounded either way.
        return abs(self.ours - self.case.expected) <= self.case.tolerance * (1 + 1e-9)


def every_case() -> list[Case]:
    return [case for subject in _subjects() for case in getattr(subject, "CASES", ())]


def every_caveat() -> list[Caveat]:
    return [caveat for subject in _subjects() for caveat in getattr(subject, "CAVEATS", ())]


def check(cases: Iterable[Case], ask: Ask) -> Iterator[Verdict]:
    """Compute our value for each case. Cases that send the same request share one run of the scenario."""
    answer = cache(lambda name, request: ask(name, **json.loads(request)))
    for case in cases:
        yield Verdict(case, case.ours(lambda name, **request: answer(name, json.dumps(request, sort_keys=True))))


def _subjects() -> list[object]:
    found = pkgutil.iter_modules(scenarios.validation.__path__, "scenarios.validation.")
    return [importlib.import_module(module.name) for module in found]
