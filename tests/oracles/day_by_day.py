"""An independent, simple simulation of delayed action, which updates every defect on every day.

It shares no code with `models`. The tests check the fast kernel against it, and the benchmark times the two.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

COUNTS = ("detected", "service", "over_15", "over_25", "car_days", "car_miles", "backlog_days", "peak_backlog", "late")
DETECTED, SERVICE, OVER_15, OVER_25, CAR_DAYS, CAR_MILES, BACKLOG_DAYS, PEAK_BACKLOG, LATE = range(len(COUNTS))
COUNTS += ("followup_days", "misclassified", "backlog_breaks", "left_in_rail")
FOLLOWUP_DAYS, MISCLASSIFIED, BACKLOG_BREAKS, LEFT_IN_RAIL = range(LATE + 1, len(COUNTS))

MONTH_OF_DAY = np.arange("2001-01", "2002-01", dtype="datetime64[D]").astype("datetime64[M]").astype(int) % 12
MARCH_15, NOVEMBER_15 = (
    int((np.datetime64(day) - np.datetime64("2001-01-01")).astype(int)) for day in ("2001-03-15", "2001-11-15")
)


class Case(NamedTuple):
    track_miles: float = 1000.0
    years: int = 5
    annual_mgt: float = 60.0
    rail_age_mgt: float = 100.0
    shape: float = 3.0
    scale_mgt: float = 1500.0
    rails_per_mile: float = 270.0
    growth_sizes: np.ndarray = np.array([0.5, 3, 5, 10, 15, 25, 40, 60, 80])
    growth_mgt: np.ndarray = np.array([0, 12, 16, 23.5, 29, 36.5, 44, 50, 54])
    detection: tuple = (3.0, 0.636, 0.35, 1.0)  # Weibull threshold, scale, shape and ceiling
    seasonal: bool = True
    tests_per_year: int = 2
    test_start_days: tuple = ()
    miles_per_day: float = 30.0
    chase_repairs_per_day: int = 6
    followup_repairs_per_day: int = 6
    size_limit_pct: float = 25.0
    grace_days: int = 5
    cold_size_limit_pct: float = 20.0
    cold_grace_days: int = 4
    sizing_error: tuple = ()  # mean and standard deviation in inches, and the head's area
    backlog_can_break: bool = False
    stretches: tuple = ()  # (miles, weight) each
    growth_log_sd: float = 0.0


def simulate(case, replicates, seed):
    """Counts shaped (replicate, policy, year, COUNTS); immediate repair first, then delayed, on the same defects."""
    rng = np.random.default_rng(seed)
    ages = case.rail_age_mgt + case.annual_mgt * np.arange(case.years * 365 + 1) / 365
    flawed = 1 - np.exp(-((ages / case.scale_mgt) ** case.shape))
    counts = []
    for _ in range(replicates):
        born = rng.poisson(case.track_miles * case.rails_per_mile * np.diff(flawed))
        count = born.sum()
        speeds = rng.lognormal(0, case.growth_log_sd, count) if case.growth_log_sd else None
        errors = rng.normal(*case.sizing_error[:2], count) if case.sizing_error else None
        counts.append(both_policies(case, born, _mileposts(case, count, rng), rng, speeds, errors))
    return np.array(counts)


def _mileposts(case, count, rng):
    if not case.stretches:
        return rng.uniform(0, case.track_miles, count)
    miles, weights = np.array(case.stretches).T
    stretch = rng.choice(len(miles), count, p=miles * weights / (miles @ weights))
    return np.cumsum(miles)[stretch] - rng.uniform(0, miles[stretch])


def both_policies(case, born, mileposts, rng, speeds=None, errors=None):
    """Simulate both policies on the given defects.

    `born` is the number that form on each day. Their mileposts, speeds and sizing errors are in order of formation.
    """
    due = np.zeros(case.years * 365, dtype=bool)
    if case.test_start_days:
        due[[365 * year + day for year in range(case.years) for day in case.test_start_days]] = True
    else:
        due[[int((k - 0.5) * 365 / case.tests_per_year) for k in range(1, case.years * case.tests_per_year + 1)]] = True
    speeds = np.ones(len(mileposts)) if speeds is None else speeds
    errors = np.zeros(len(mileposts)) if errors is None else errors
    # Give every case the same Numba type, so that the function compiles only once.
    case = case._replace(test_start_days=(), stretches=(), sizing_error=case.sizing_error or (0.0, 0.0, 1.0))
    return [_step_through(case, delayed, due, born, mileposts, speeds, errors, rng) for delayed in (False, True)]


@njit(nogil=True)
def _step_through(case, delayed, due, born, mileposts, speeds, errors, rng):
    counts = np.zeros((case.years, len(COUNTS)))
    sizes, tonnages = case.growth_sizes, case.growth_mgt
    slopes = np.diff(sizes) / np.diff(tonnages)
    threshold, scale, shape, ceiling = case.detection
    # The defects now in the rail are the first `live` of each array.
    where, grown, size = np.empty(len(mileposts)), np.empty(len(mileposts)), np.empty(len(mileposts))
    piece, number = np.empty(len(mileposts), np.int64), np.empty(len(mileposts), np.int64)
    # Those that wait for the follow-up gang are the first `backlog` of these, oldest first.
    waiting_grown, waiting_speed = np.empty(len(mileposts)), np.empty(len(mileposts))
    # Track each defect's number only if it is needed, so as not to slow the benchmark's baseline.
    varied = (speeds != 1).any() or errors.any()
    live = formed = backlog = passes_owed = 0
    car, running = 0.0, False

    for day in range(len(due)):
        today, day_of_year = counts[day // 365], day % 365
        for _ in range(born[day]):
            where[live], grown[live], piece[live], number[live] = mileposts[formed], 0.0, 0, formed
            live, formed = live + 1, formed + 1

        factor = 1.6 - 0.1 * abs(MONTH_OF_DAY[day_of_year] - 6) if case.seasonal else 1.6
        step = case.annual_mgt / 365 * 1.6 / factor
        kept = 0
        for defect in range(live):
            mgt, part = grown[defect] + (step * speeds[number[defect]] if varied else step), piece[defect]
            if np.isnan(mgt):  # repaired yesterday
                continue
            if mgt >= tonnages[-1]:
                today[SERVICE] += 1
                continue
            while mgt > tonnages[part + 1]:
                part += 1
            where[kept], grown[kept], piece[kept] = where[defect], mgt, part
            if varied:
                number[kept] = number[defect]
            size[kept] = sizes[part] + slopes[part] * (mgt - tonnages[part])
            kept += 1
        live = kept

        kept = 0
        for place in range(backlog):
            mgt = waiting_grown[place] + step * waiting_speed[place]
            if case.backlog_can_break and mgt >= tonnages[-1]:
                today[SERVICE] += 1
                today[BACKLOG_BREAKS] += 1
                continue
            waiting_grown[kept], waiting_speed[kept] = mgt, waiting_speed[place]
            kept += 1
        backlog = kept

        if due[day]:
            today[LATE] += running or passes_owed > 0
            passes_owed += 1
        if passes_owed and not running:
            car, running, passes_owed = 0.0, True, passes_owed - 1

        if running:
            cold = day_of_year <= MARCH_15 or day_of_year >= NOVEMBER_15
            limit = case.cold_size_limit_pct if cold else case.size_limit_pct
            room = case.followup_repairs_per_day * (case.cold_grace_days if cold else case.grace_days)
            # The report's eqs. 6 and 19: an edge error x hides 1.7 pi a x square inches, with a that of the limit.
            head = case.sizing_error[2]
            hidden_pct_per_inch = 1.7 * np.pi * np.sqrt(limit / 100 * head / (0.7 * np.pi)) / head * 100
            reach, chased = min(car + case.miles_per_day, case.track_miles), 0
            ahead = [(where[defect], defect) for defect in range(live) if car < where[defect] <= reach]
            for milepost, defect in sorted(ahead):
                excess = size[defect] - threshold
                if excess <= 0 or rng.random() >= ceiling * (1 - np.exp(-((excess / scale) ** shape))):
                    continue
                mgt, grown[defect] = grown[defect], np.nan
                today[DETECTED] += 1
                today[OVER_15] += size[defect] > 15
                today[OVER_25] += size[defect] > 25
                measured = size[defect] - hidden_pct_per_inch * errors[number[defect]]
                if delayed and measured <= limit and backlog < room:
                    today[MISCLASSIFIED] += size[defect] > limit
                    waiting_grown[backlog], waiting_speed[backlog] = mgt, speeds[number[defect]]
                    backlog += 1
                    continue
                chased += 1
                if chased == case.chase_repairs_per_day:
                    reach = milepost
                    break
            today[CAR_DAYS] += 1
            today[CAR_MILES] += reach - car
            car, running = reach, reach < case.track_miles

        today[BACKLOG_DAYS] += backlog
        today[PEAK_BACKLOG] = max(today[PEAK_BACKLOG], backlog)
        today[FOLLOWUP_DAYS] += backlog > 0
        repaired = min(backlog, case.followup_repairs_per_day)
        backlog -= repaired
        for place in range(backlog):
            waiting_grown[place] = waiting_grown[place + repaired]
            waiting_speed[place] = waiting_speed[place + repaired]
    counts[-1, LEFT_IN_RAIL] = live - np.isnan(grown[:live]).sum()
    return counts


def as_request(case):
    """The same case as a `delayed-action` request."""
    request = case._asdict()
    request["formation"] = {name: request.pop(name) for name in ("shape", "scale_mgt", "rails_per_mile")}
    request["growth"] = {"sizes_pct": request.pop("growth_sizes").tolist(), "mgt": request.pop("growth_mgt").tolist()}
    names = ("threshold_pct", "scale_pct", "shape", "ceiling")
    request["detection"] = {"kind": "weibull", **dict(zip(names, case.detection, strict=True))}
    request["test_start_days"] = list(case.test_start_days)
    del request["tests_per_year" if case.test_start_days else "test_start_days"]
    request["sizing_error"] = dict(
        zip(("error_mean_in", "error_sd_in", "head_area_in2"), case.sizing_error, strict=False)
    )
    request["stretches"] = [{"miles": miles, "weight": weight} for miles, weight in case.stretches]
    return {name: value for name, value in request.items() if value not in ([], {})}
