"""Our values for Orringer et al. 1999, recomputed by the oracles. Each function yields (table or figure, what, value).

A simulated value has its standard error as a fourth item.
"""

from statistics import NormalDist

import numpy as np

from tests.oracles import sizing_1999 as plain
from tests.oracles.day_by_day import CAR_DAYS, CAR_MILES, DETECTED, OVER_15, OVER_25, SERVICE, Case
from tests.oracles.pass_by_pass import simulate

_MEASURED = (11, 5, 10, 15, 14, 6, 9, 4.5, 7.5, 12, 10.5)  # Table 3, in %HA
_TRUE = (17.5, 20, 26, 15, 13.5, 11, 8, 4, 3.5, 6, 7)


def sizing():
    printed = NormalDist(-0.013, 0.103)  # eq. 13
    fitted = plain.edge_error(zip(_MEASURED, _TRUE, strict=True))
    where = "Table 3, eq. 12"
    yield "eq. 22, Fig. 11", "Chance that 30 %HA measures as 20 or less", plain.passes_as_small(30, printed)
    for size in (20, 27):
        what = f"Misclassified fraction from {size} %HA"
        yield "eq. 23", what, plain.misclassified(size, printed)
        yield where, f"{what}, with the sizing error from the table", plain.misclassified(size, fitted)
    for how, error in (("", fitted), (", swapped", plain.edge_error(zip(_TRUE, _MEASURED, strict=True)))):
        yield where, f"Mean edge error from the table's columns{how}, in", error.mean
        yield where, f"Standard deviation of the edge error{how}, in", error.stdev
    net = plain.net_benefit(0.5, 1.29, plain.misclassified(27, fitted))
    yield where, "With that error, the example of section 5.4 is a net risk (1 is yes)", float(net < 0)


def _estimate(counts, figure, *arguments):
    """A figure of the mean counts, and its standard error by the jackknife."""
    n = len(counts)
    without_one = [figure(rest, *arguments) for rest in (counts.sum(axis=0) - counts) / (n - 1)]
    return figure(counts.mean(axis=0), *arguments), np.std(without_one) * np.sqrt(n - 1)


def _percent(mean, count):
    return 100 * mean[:, count].sum() / mean[:, DETECTED].sum()


def _miles(mean):
    return mean[:, CAR_MILES].sum() / mean[:, CAR_DAYS].sum()


def _by_year(mean):
    """Each year's detected defects per mile, and its car miles a day."""
    return mean[:, DETECTED] / Case().track_miles, mean[:, CAR_MILES] / mean[:, CAR_DAYS]


def _miles_at_half_a_defect(mean):
    return np.interp(0.5, *_by_year(mean))


def _break_even(means):
    (rates, immediate), (_, delayed) = map(_by_year, means)
    grid = np.linspace(rates[0], rates[-1], 5001)
    net = plain.net_benefit(grid, np.interp(grid, rates, delayed) / np.interp(grid, rates, immediate), 0.009)
    return grid[np.argmax(net > 0)]


def simulations(replicates=40):
    def run(*, delayed, **changes):
        return simulate(Case(**changes), replicates, seed=1, delayed=delayed)

    for line, changes in (("60 MGT", {}), ("160 MGT", {"annual_mgt": 160, "tests_per_year": 4, "scale_mgt": 5000})):
        counts = run(delayed=True, seasonal=False, **changes)
        for name, count in (("Over 15 %HA", OVER_15), ("Over 25 %HA", OVER_25), ("Service defects", SERVICE)):
            yield "Table 2", f"{name} at {line}, % of detected", *_estimate(counts, _percent, count)
    immediate, delayed = run(delayed=False), run(delayed=True)
    for name, counts in (("immediate", immediate), ("delayed", delayed)):
        what = f"Car miles a day at 0.5 detected defects per mile, {name} repair"
        yield "section 5.4", what, *_estimate(counts, _miles_at_half_a_defect)
    both = np.stack([immediate, delayed], axis=1)
    yield "Fig. 14", "Detected defects per mile at which the balance breaks even", *_estimate(both, _break_even)
    for where, how, counts in (
        ("Fig. 3", "immediate repair", immediate),
        ("Fig. 3", "delayed repair", delayed),
        ("Fig. 4", "immediate repair, 3 tests", run(delayed=False, tests_per_year=3)),
        ("Fig. 5", "immediate repair, 12 chase repairs", run(delayed=False, chase_repairs_per_day=12)),
    ):
        yield where, f"Service defects, % of detected, {how}", *_estimate(counts, _percent, SERVICE)
        yield where, f"Car miles a day, {how}", *_estimate(counts, _miles)
