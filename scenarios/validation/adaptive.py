"""Validation against the simulation studies of Orringer 1990, sections 2.3 and 4.1, using expected defect counts."""

from collections.abc import Iterator
from itertools import pairwise

from scenarios.inputs.studies_1990 import STUDIES
from scenarios.validation.cases import ORRINGER_1990 as SOURCE
from scenarios.validation.cases import Ask, Case, Caveat
from scenarios.validation.figures import Citation, Ours, output

_INTERVAL = ("mean interval, MGT", "mean_interval_mgt")
_SERVICE = ("service defects per mile per test", "service_per_mile_test")
_PEAK = ("service defects per mile in the worst interval", "peak_service_per_mile_test")
_TESTS = ("tests", "tests")

_RECOMPUTED = {
    "mixed-freight": {_INTERVAL: "21.6", _SERVICE: ".099", _TESTS: "50"},
    "heavy-haul": {_INTERVAL: "19.6", _SERVICE: ".133", _TESTS: "26"},
    "high-density": {_INTERVAL: "18.9", _SERVICE: ".101", _PEAK: ".14"},
    "weak-fifth": {_INTERVAL: "19.3", _SERVICE: ".104"},
    "better-rail": {_INTERVAL: "20.4"},
    "worse-rail": {_INTERVAL: "17.9"},
    "maintenance-problem": {_INTERVAL: "17.9", _SERVICE: ".098"},
    "cold-weather": {_INTERVAL: "17.4", _SERVICE: ".149", _PEAK: ".47"},
    "better-equipment": {_INTERVAL: "19.5", _SERVICE: ".090"},
}


def _total(study: str, figure: str, schedule: str = "adaptive") -> Ours:
    return output("adaptive-schedule", {"preset": study, "seed": 0}, f"{schedule}.total.{figure}.mean")


def _by_test(ask: Ask, study: str, figure: str, *, after_mgt: float = 0) -> list[float]:
    tests = ask("adaptive-schedule", preset=study, seed=0)["expected_tests"]
    return [test[figure] for test in tests if test["rail_age_mgt"] > after_mgt]


def _studies() -> Iterator[Case]:
    for name, figures in _RECOMPUTED.items():
        at, title = Citation(SOURCE, f"Fig. {STUDIES[name].figure}"), STUDIES[name].title
        for (what, figure), value in figures.items():
            tolerance = 0.001 if figure == _SERVICE[1] else None  # one in the last digit
            yield at.recomputed(f"{title}: {what}", value, _total(name, figure), tolerance=tolerance)


def _summary() -> Iterator[Case]:
    at = Citation(SOURCE, "Fig. 36")
    for name in _RECOMPUTED:
        title = STUDIES[name].title
        if name != "cold-weather":
            what = f"{title}: mean interval from 18 to 24 MGT, to the nearest 1"
            yield at.printed(what, "21", _total(name, _INTERVAL[1]), tolerance=3.5)
        if name not in ("cold-weather", "heavy-haul"):
            what = f"{title}: service defects close to the target"
            yield at.printed(what, "0.1", _total(name, _SERVICE[1]), tolerance=0.015)
    yield at.printed("Heavy haul: close to five tests a year", "5", _total("heavy-haul", "tests_per_year"))
    yield at.states(
        "The chart fails in cold weather: the worst interval has over four times the target of service defects",
        lambda ask: _total("cold-weather", _PEAK[1])(ask) > 0.4,
    )


def _longer(study: str, than: str) -> Case:
    what = f"{STUDIES[study].title} has longer intervals than {STUDIES[than].title.lower()}"
    longer, shorter = _total(study, _INTERVAL[1]), _total(than, _INTERVAL[1])
    figure = max(STUDIES[study].figure, STUDIES[than].figure)
    return Citation(SOURCE, f"Fig. {figure}").states(what, lambda ask: longer(ask) > shorter(ask))


def _trends() -> Iterator[Case]:
    def after_the_problem(ask: Ask) -> list[float]:
        return _by_test(ask, "maintenance-problem", "service_per_mile", after_mgt=542)

    def weak_fifth_intervals(ask: Ask) -> list[float]:
        return _by_test(ask, "weak-fifth", "interval_mgt")

    def late_service_rates(ask: Ask, study: str) -> list[float]:
        return _by_test(ask, study, "service_per_mile", after_mgt=600)

    yield Citation(SOURCE, "Fig. 28").states(
        "Heavy haul takes as many tests as a constant 20 MGT",
        lambda ask: _total("heavy-haul", "tests")(ask) == _total("heavy-haul", "tests", "constant")(ask),
    )
    yield Citation(SOURCE, "Fig. 30").states(
        "The intervals lengthen again once the weak rails have been used up",
        lambda ask: weak_fifth_intervals(ask)[-1] > min(weak_fifth_intervals(ask)),
    )
    yield _longer("better-rail", "high-density")
    yield _longer("high-density", "worse-rail")
    yield _longer("better-equipment", "high-density")
    at = Citation(SOURCE, "Fig. 33")
    what = "Maintenance problem: number of intervals with over twice the target of service defects"
    yield at.printed(what, "2", lambda ask: sum(rate > 0.2 for rate in after_the_problem(ask)), tolerance=0)
    what = "Maintenance problem: number of later intervals with no service defects"
    yield at.printed(what, "5", lambda ask: after_the_problem(ask)[2:].count(0), tolerance=0)
    at = Citation(SOURCE, "Fig. 21")
    yield at.states(
        "With degraded detection, service defects rise further above the target at each test after 600 MGT",
        lambda ask: all(
            0.1 < first < second for first, second in pairwise(late_service_rates(ask, "degraded-detection"))
        ),
    )
    what = "With doubled formation, the master curve compensates: service defects in the worst interval after 600 MGT"
    yield at.printed(what, "0.1", lambda ask: max(late_service_rates(ask, "doubled-formation")), tolerance=0.005)


CASES = [*_studies(), *_summary(), *_trends()]

CAVEATS = [
    Caveat(
        SOURCE,
        "erratum",
        "For the maintenance problem, Table 8 adds 90 short-lived rails to the baseline's 273, and the text takes them "
        "from the 273. We follow the table.",
    ),
    Caveat(
        SOURCE,
        "not reproduced",
        "Figs. 21 and 27 to 36 are plots with no printed values. `adaptive-schedule` is checked against what the text "
        "says of them, and against an independent implementation of its equations.",
    ),
    Caveat(
        SOURCE,
        "not reproduced",
        "For the last tests of Fig. 28, the report removes the 3/4 and 3/2 limits to show the schedule oscillating. "
        "Our heavy haul study does not reach those limits there, so removing them changes nothing.",
    ),
    Caveat(
        SOURCE,
        "not reproduced",
        "With doubled formation, Fig. 21 overshoots the target by about 10%. We overshoot by 40% in the last interval "
        "at the cap and by 28% two tests later, and by under 10% from 420 MGT onward.",
    ),
    Caveat(
        SOURCE,
        "not reproduced",
        "Fig. 36 gives two to three tests a year. Counting from the first test, we get 1.9 for mixed freight and 2.9 "
        "to 3.4 for the high-density line.",
    ),
    Caveat(
        SOURCE,
        "assumed",
        "`adaptive-schedule` splits the defects that form in an interval into service and detected by that interval's "
        "S/D. The report also carries missed defects over to the next interval, by a rule that it does not print.",
    ),
    Caveat(
        SOURCE,
        "assumed",
        "The studies start with an interval of 40 MGT, which the report does not give, and never go under 1 MGT. They "
        "use the scheduling chart's method, whereas the report used the arithmetic one. Both are available. The "
        "studies of Table 8 run for 14 years. Those of Fig. 21 run for 1,080 MGT of mixed freight, with formation "
        "doubled from new rail.",
    ),
    Caveat(
        SOURCE,
        "assumed",
        "In the cold weather study, an interval takes the winter's S/D if its closing test falls in the winter. With "
        "`track_miles`, the defect counts are independent and Poisson. Real defects cluster, which would make a "
        "schedule vary more.",
    ),
]
