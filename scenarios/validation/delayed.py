"""Validation of the simulation of the test car and its repair gangs against Orringer et al. 1999."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from scenarios.validation.cases import ORRINGER_1999 as SOURCE
from scenarios.validation.cases import Ask, Case, Caveat
from scenarios.validation.figures import Citation, Ours, output

_RUN = {"replicates": 2000, "seed": 1}
_HEAVY = {"annual_mgt": 160, "tests_per_year": 4, "formation": {"scale_mgt": 5000}}
_SIZES = {"over_15_pct": "Over 15 %HA", "over_25_pct": "Over 25 %HA", "service_pct": "Service defects"}

_DAY_BY_DAY = 0.15  # the day-by-day values are given to 0.1, and have a sampling error of their own
_FIT = 4.0  # in percentage points; the fitted growth curve comes no closer than this to Table 2


def _total(policy: str, figure: str, **request: Any) -> Ours:
    return output("delayed-action", _RUN | request, f"policies.{policy}.total.{figure}.mean")


def _table_2() -> Iterator[Case]:
    at = Citation(SOURCE, "Table 2")
    for line, request, printed, recomputed in (
        ("60 MGT", {}, ("50", "28", "2"), ("49.3", "25.5", "2.4")),
        ("160 MGT", _HEAVY, ("63", "45", "7"), ("60.3", "41.2", "6.3")),
    ):
        for (figure, name), theirs, day_by_day in zip(_SIZES.items(), printed, recomputed, strict=True):
            what, ours = f"{name} at {line}, % of detected", _total("delayed", figure, seasonal=False, **request)
            yield at.printed(f"{what} (a target of the growth curve's fit)", theirs, ours, tolerance=_FIT)
            yield at.recomputed(what, day_by_day, ours, tolerance=_DAY_BY_DAY)


def _miles_at_half_a_defect(policy: str) -> Ours:
    def read(ask: Ask) -> float:
        years = ask("delayed-action", **_RUN)["policies"][policy]["by_year"]
        rates, miles = (
            [year[name]["mean"] for year in years] for name in ("detected_per_mile_year", "car_miles_per_day")
        )
        return float(np.interp(0.5, rates, miles))

    return read


def _car_miles() -> Iterator[Case]:
    at = Citation(SOURCE, "section 5.4")
    for policy, printed, recomputed in (("immediate", "21.92", "22.1"), ("delayed", "28.35", "28.7")):
        what, ours = (
            f"Car miles a day at 0.5 detected defects per mile, {policy} repair",
            _miles_at_half_a_defect(policy),
        )
        yield at.printed(what, printed, ours, tolerance=0.4)
        yield at.recomputed(what, recomputed, ours, tolerance=_DAY_BY_DAY)
    even = output("delayed-action", _RUN, "benefit.break_even_detected_per_mile_year")
    yield Citation(SOURCE, "Fig. 14").recomputed(
        "Detected defects per mile at which the balance breaks even", "0.43", even
    )


def _figures() -> Iterator[Case]:
    for where, policy, change, request, service, miles in (
        ("Fig. 3", "immediate", "", {}, "8.0", "14.0"),
        ("Fig. 3", "delayed", "", {}, "7.0", "22.8"),
        ("Fig. 4", "immediate", ", 3 tests", {"tests_per_year": 3}, "1.7", None),
        ("Fig. 5", "immediate", ", 12 chase repairs", {"chase_repairs_per_day": 12}, "6.8", "22.6"),
    ):
        at, how = Citation(SOURCE, where), f"{policy} repair{change}"
        ours = _total(policy, "service_pct", **request)
        yield at.recomputed(f"Service defects, % of detected, {how}", service, ours, tolerance=_DAY_BY_DAY)
        if miles:
            ours = _total(policy, "car_miles_per_day", **request)
            yield at.recomputed(f"Car miles a day, {how}", miles, ours, tolerance=_DAY_BY_DAY)


CASES = [*_table_2(), *_car_miles(), *_figures()]

CAVEATS = [
    Caveat(
        SOURCE,
        "fitted",
        "The growth curve `rfd-1999` is ours, fitted to Table 2, since the report read its curve from a file that it "
        "does not print. Agreement with that table therefore proves little. The car miles were not fitted.",
    ),
    Caveat(
        SOURCE,
        "erratum",
        "The program listing's detection constants differ from eq. 5, "
        "which is the one that reproduces Table 1. We use eq. 5.",
    ),
    Caveat(
        SOURCE,
        "not reproduced",
        "The report reads Fig. 14 as breaking even near 0.3 detected defects per mile. We get 0.43.",
    ),
    Caveat(
        SOURCE,
        "assumed",
        "The car's first pass is due after half an interval. The report's program waits a whole interval.",
    ),
    Caveat(
        SOURCE,
        "assumed",
        "These are our additions, with no published values to compare against: sizing error within the simulation, "
        "defects that break while in the backlog, clustered formation, scatter in growth speed, and `policy-search` "
        "with its prices for a day of the car and of a gang.",
    ),
]
