"""Kernels that simulate the test car and the repair gangs under each policy. Orringer et al. 1999, section 3.

The report's program updates every defect every day. These kernels simulate the same model without doing so. A defect's
size is read from the growth clock when the car reaches it, and the day on which it will break is known when it forms,
so days without the car cost almost nothing. The follow-up gang repairs the oldest defect first, so whether a defect
will break in the backlog is known on the day that it joins.
"""

import numpy as np

from models.inspection.delayed.defects import DETECTION_STREAM, Bits, SimulatedDefects, form_defects, room_for_defects
from models.inspection.delayed.line import Tally
from models.inspection.delayed.tables import Curves, LineTables, PolicyTables
from models.inspection.delayed.work import CHANCE_BINS
from models.inspection.detection import chance_from_parts
from models.numerics import DAYS_PER_YEAR, TOLERANCE, Floats, Ints
from models.sampling.compiled import kernel, lowest_bit
from models.sampling.streams import random_bits, stream_key, uniform

_ONE, _WORD = np.uint64(1), np.uint64(64)
_LAST_BIN = np.uint64(CHANCE_BINS)
_chance = kernel(chance_from_parts)


@kernel
def run_replicates(line: LineTables, policies: PolicyTables, seed: int, first: int, tallies: Floats) -> None:
    """Simulate consecutive replicates, starting with number `first`, and write their counts into `tallies`.

    `tallies` must be zeroed, and shaped (replicate, policy, year, Tally). Within a replicate, all the policies meet the
    same defects (common random numbers).
    """
    defects = room_for_defects(line)
    found = np.empty(len(defects.findable), np.uint64)
    will_break = np.zeros(line.years * DAYS_PER_YEAR, np.int64)
    for row in range(len(tallies)):
        count = form_defects(line, seed, first + row, defects)
        key = stream_key(seed, first + row, DETECTION_STREAM)
        for policy in range(len(policies.passes)):
            found[:] = 0
            if line.options.backlog_can_break:
                will_break[:] = 0
            _run_passes(line, policies, policy, defects, key, found, will_break, tallies[row, policy])
            _count_breaks(line, defects, count, found, tallies[row, policy])


@kernel
def _run_passes(
    line: LineTables,
    policies: PolicyTables,
    policy: int,
    defects: SimulatedDefects,
    key: np.uint64,
    found: Bits,
    will_break: Ints,
    tally: Floats,
) -> None:
    """Simulate all the passes of one policy in one replicate.

    This is one long function because Numba updates a reference count for every array passed in a call, which is too
    slow in these loops. `backlog` is the number of waiting defects that will be repaired in time. `will_break` is, for
    each day, the number waiting that will break first.
    """
    mile, birth_day, findable, error_in, speed, own_break_day = defects
    scattered, sized_with_error, can_break = len(speed) > 0, len(error_in) > 0, line.options.backlog_can_break
    risky = sized_with_error | can_break
    clock, bounds = line.clock_mgt, line.chance_bounds
    chase_repairs, followup_repairs = policies.chase_repairs[policy], policies.followup_repairs[policy]
    days = line.years * DAYS_PER_YEAR
    day = backlog = 0
    for number, due in enumerate(policies.due_days[policy, : policies.passes[policy]]):
        tally[due // DAYS_PER_YEAR, Tally.LATE_PASSES.value] += day > due
        if day < due:
            _work_off(backlog, followup_repairs, day, due, will_break, tally)
            day, backlog = due, max(0, backlog - (due - day) * followup_repairs)

        pass_key = random_bits(key, number)
        car, word = 0.0, np.uint64(0)
        while car < line.track_miles and day < days:
            year, day_of_year = divmod(day, DAYS_PER_YEAR)
            now, epoch = clock[day + 1], np.uint64(line.epoch_of_day[day])
            limit = policies.limit_mgt[policy, day_of_year]
            room = policies.backlog_room[policy, day_of_year] - will_break[day]
            stop = car + policies.miles_per_day[policy]
            if stop > line.track_miles - TOLERANCE:
                stop = line.track_miles
            detected = over_15 = over_25 = chased = 0

            ahead = findable[word, epoch] & ~found[word]
            while True:
                if ahead == 0:
                    if mile[_WORD * (word + _ONE)] > stop:
                        break
                    word += _ONE
                    ahead = findable[word, epoch] & ~found[word]
                    continue
                place = lowest_bit(ahead)
                defect = _WORD * word + place
                ahead &= ahead - _ONE
                if mile[defect] > stop:
                    break
                grown = now - clock[birth_day[defect]]
                if scattered:
                    grown *= speed[defect]
                draw = uniform(pass_key, np.int64(defect))
                chance_bin = min(np.uint64(np.int64(grown * line.bins_per_mgt)), _LAST_BIN)
                seen = draw < bounds[chance_bin, 0]
                if seen != (draw < bounds[chance_bin, 1]):
                    seen = draw < _exact_chance(line.curves, grown)
                # Arithmetic on booleans is faster here than branches, which the processor could not predict. A defect
                # can be detected only if it is ahead of the car, has formed, and has not broken.
                seen &= (mile[defect] > car) & (grown >= TOLERANCE) & (grown < line.life_mgt)
                found[word] |= np.uint64(seen) << place
                waits = seen & (grown <= limit) & (backlog < room)
                if risky and seen & (backlog < room):
                    if sized_with_error:
                        most_pct = policies.limit_pct[policy, day_of_year]
                        most_pct += policies.pct_per_inch[policy, day_of_year] * error_in[defect]
                        waits = line.size_at_bin[chance_bin] <= most_pct
                        if waits and line.size_at_bin[chance_bin + _ONE] > most_pct:
                            waits = _exact_size(line.curves, grown) <= most_pct
                        tally[year, Tally.MISCLASSIFIED.value] += waits & (grown > limit)
                    breaks_on = own_break_day[defect] if scattered else line.break_day[birth_day[defect]]
                    if can_break and waits and breaks_on < days and (breaks_on - day) * followup_repairs <= backlog:
                        tally[breaks_on // DAYS_PER_YEAR, Tally.BACKLOG_BREAKS.value] += 1
                        for until_then in range(day, breaks_on):
                            will_break[until_then] += 1
                        backlog, room = backlog - 1, room - 1
                detected += seen
                over_15 += seen & (grown > line.over_15_mgt)
                over_25 += seen & (grown > line.over_25_mgt)
                backlog += waits
                chased += seen ^ waits
                if chased == chase_repairs:
                    stop = mile[defect]
                    break

            tally[year, Tally.DETECTED.value] += detected
            tally[year, Tally.OVER_15.value] += over_15
            tally[year, Tally.OVER_25.value] += over_25
            tally[year, Tally.CAR_DAYS.value] += 1
            tally[year, Tally.CAR_MILES.value] += stop - car
            tally[year, Tally.FOLLOWUP_DAYS.value] += backlog > 0
            tally[year, Tally.BACKLOG_DAYS.value] += backlog + will_break[day]
            tally[year, Tally.PEAK_BACKLOG.value] = max(
                tally[year, Tally.PEAK_BACKLOG.value], backlog + will_break[day]
            )
            car, day, backlog = stop, day + 1, max(0, backlog - followup_repairs)
    _work_off(backlog, followup_repairs, day, days, will_break, tally)


@kernel
def _work_off(backlog: int, repairs_per_day: int, day: int, until: int, will_break: Ints, tally: Floats) -> None:
    """Tally the backlog while the follow-up gang reduces it, over days on which the car is not testing."""
    while backlog > 0 and day < until:
        year = day // DAYS_PER_YEAR
        tally[year, Tally.FOLLOWUP_DAYS.value] += 1
        tally[year, Tally.BACKLOG_DAYS.value] += backlog + will_break[day]
        tally[year, Tally.PEAK_BACKLOG.value] = max(tally[year, Tally.PEAK_BACKLOG.value], backlog + will_break[day])
        day, backlog = day + 1, backlog - repairs_per_day


@kernel
def _exact_size(curves: Curves, grown: float) -> float:
    return float(np.interp(grown, curves.growth_mgt, curves.growth_sizes))


@kernel
def _exact_chance(curves: Curves, grown: float) -> float:
    return _chance(curves.form, curves.sizes, curves.values, curves.ceiling, _exact_size(curves, grown))


@kernel
def _count_breaks(line: LineTables, defects: SimulatedDefects, count: int, found: Bits, tally: Floats) -> None:
    """Count the defects that no pass detected, each in the year in which it breaks the rail."""
    breaks = np.zeros(line.years + 1, np.int64)
    for word in range((count + 63) // 64):
        missed = ~found[word]
        if count < 64 * (word + 1):
            missed &= (_ONE << np.uint64(count & 63)) - _ONE
        while missed:
            defect = np.uint64(64 * word) + lowest_bit(missed)
            day = defects.break_day[defect] if len(defects.speed) else line.break_day[defects.birth_day[defect]]
            breaks[np.uint64(day) // np.uint64(DAYS_PER_YEAR)] += 1
            missed &= missed - _ONE
    for year in range(line.years):
        tally[year, Tally.SERVICE.value] = breaks[year] + tally[year, Tally.BACKLOG_BREAKS.value]
    tally[-1, Tally.LEFT_IN_RAIL.value] = breaks[-1]
