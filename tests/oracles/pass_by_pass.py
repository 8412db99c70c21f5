"""Delayed action as in Orringer et al. 1999, one pass of the car at a time. It shares no code with the product.

`day_by_day` has more options, but takes seconds to compile. This has only the report's own, and needs no compiling.
"""

from bisect import bisect_right

import numpy as np

from tests.oracles.day_by_day import (
    CAR_DAYS,
    CAR_MILES,
    DETECTED,
    MARCH_15,
    MONTH_OF_DAY,
    NOVEMBER_15,
    OVER_15,
    OVER_25,
    SERVICE,
)


def simulate(case, replicates, seed, *, delayed):
    """Counts shaped (replicate, year, count), for a `day_by_day.Case` and with that module's first six counts."""
    rng, days = np.random.default_rng(seed), np.arange(case.years * 365)
    ages = case.rail_age_mgt + case.annual_mgt * np.arange(len(days) + 1) / 365
    flawed = 1 - np.exp(-((ages / case.scale_mgt) ** case.shape))
    slowing = 1.6 - 0.1 * abs(MONTH_OF_DAY[days % 365] - 6) * case.seasonal
    growth = case.annual_mgt / 365 * 1.6 / slowing
    # A defect's place on the growth curve is this clock at the end of today, less the clock when the defect formed.
    clock = np.cumsum(growth)
    counts = []
    for _ in range(replicates):
        formed = np.repeat(clock - growth, rng.poisson(case.track_miles * case.rails_per_mile * np.diff(flawed)))
        mileposts = np.sort(rng.uniform(0, case.track_miles, len(formed)))
        counts.append(_run(case, delayed, clock, mileposts, rng.permutation(formed), rng))
    return np.array(counts)


def _run(case, delayed, clock, mileposts, formed, rng):
    def mgt_to(size):
        return np.interp(size, case.growth_sizes, case.growth_mgt)

    threshold, scale, shape, _ = case.detection
    life, times = float(case.growth_mgt[-1]), clock.tolist()
    warm = float(mgt_to(case.size_limit_pct)), case.followup_repairs_per_day * case.grace_days
    cold = float(mgt_to(case.cold_size_limit_pct)), case.followup_repairs_per_day * case.cold_grace_days
    counts, found_on = np.zeros((case.years, 6)), np.full(len(formed), -1)
    day = backlog = 0
    for number in range(case.years * case.tests_per_year):
        start = max(day, int((number + 0.5) * 365 / case.tests_per_year))
        if start >= len(times):
            break
        backlog = max(0, backlog - (start - day) * case.followup_repairs_per_day)
        day, car, place = start, 0.0, 0
        left = np.flatnonzero((found_on < 0) & (formed + life > times[day]))
        # Inverting eq. 5 gives the least size at which this pass would find each defect.
        shows = formed[left] + mgt_to(threshold + scale * rng.exponential(size=len(left)) ** (1 / shape))
        where, began, shows = mileposts[left].tolist(), formed[left].tolist(), shows.tolist()
        while car < case.track_miles and day < len(times):
            limit, room = warm if MARCH_15 < day % 365 < NOVEMBER_15 else cold
            now, reach, chased = times[day], min(car + case.miles_per_day, case.track_miles), 0
            for defect in range(place, bisect_right(where, reach)):
                if not shows[defect] < now < began[defect] + life:
                    continue
                found_on[left[defect]] = day
                if delayed and now - began[defect] <= limit and backlog < room:
                    backlog += 1
                elif (chased := chased + 1) == case.chase_repairs_per_day:
                    reach = where[defect]
                    break
            counts[day // 365, CAR_DAYS] += 1
            counts[day // 365, CAR_MILES] += reach - car
            day, car, place = day + 1, reach, bisect_right(where, reach)
            backlog = max(0, backlog - case.followup_repairs_per_day)

    found, grown = found_on >= 0, clock[found_on] - formed
    breaks_on = np.searchsorted(clock, formed + life)
    for count, on in (
        (DETECTED, found_on[found]),
        (OVER_15, found_on[found & (grown > mgt_to(15))]),
        (OVER_25, found_on[found & (grown > mgt_to(25))]),
        (SERVICE, breaks_on[~found & (breaks_on < len(times))]),
    ):
        counts[:, count] = np.bincount(on // 365, minlength=case.years)
    return counts
