"""What a validation case is, and how all of them are found and checked."""

import importlib
import json
import pkgutil
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from typing import Any, Literal, NamedTuple

import scenarios.validation

# ask(name, **request) gives a scenario's result as JSON.
Ask = Callable[..., Any]

ORRINGER_1990 = "Orringer 1990"
ORRINGER_1999 = "Orringer et al. 1999"
LIU_2014 = "Liu et al. 2014"
BROEK_1981 = "Broek and Rice 1981"
INNOTRACK = "INNOTRACK D4.2.2"
FEDERAL_RULES = "49 CFR 213"


class Case(NamedTuple):
    """`printed` values stand in the source. `recomputed` ones come from another implementation of its equations."""

    source: str
    where: str  # its table, figure or equation
    what: str
    expected: float
    tolerance: float  # absolute
    basis: Literal["printed", "recomputed", "closed form"]
    ours: Callable[[Ask], float]


class Caveat(NamedTuple):
    source: str
    kind: Literal["erratum", "not reproduced", "assumed", "fitted"]
    text: str


class Verdict(NamedTuple):
    case: Case
    ours: float

    @property
    def met(self) -> bool:
        return abs(self.ours - self.case.expected) <= self.case.tolerance * (1 + 1e-9)  # a tie may round either way


def every_case() -> list[Case]:
    return [case for subject in _subjects() for case in getattr(subject, "CASES", ())]


def every_caveat() -> list[Caveat]:
    return [caveat for subject in _subjects() for caveat in getattr(subject, "CAVEATS", ())]


def check(cases: Iterable[Case], ask: Ask) -> Iterator[Verdict]:
    """Cases that read one result share one run."""
    answer = cache(lambda name, request: ask(name, **json.loads(request)))
    for case in cases:
        yield Verdict(case, case.ours(lambda name, **request: answer(name, json.dumps(request, sort_keys=True))))


def _subjects() -> list[object]:
    found = pkgutil.iter_modules(scenarios.validation.__path__, "scenarios.validation.")
    return [importlib.import_module(module.name) for module in found]
