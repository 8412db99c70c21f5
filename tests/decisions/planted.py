"""Synthetic railroads with planted bad stretches or planted vendors, on the rail of `tests.following.railroad`."""

from dataclasses import replace

import numpy as np

from scenarios.plan.decisions import PlanSource
from scenarios.plan.settings import PlanSettings
from tests.following.railroad import START, Railroad, TrueDefects, TrueRail, date_of

CELL_MILES = 0.1


def source_of(records, **settings):
    return PlanSource(records, date_of(START - 1), PlanSettings.model_validate(settings), date_of(START - 1))


class PatchyRailroad(Railroad):
    """On a share of its segments, a stretch of 0.5 to 3 miles forms defects several times as fast as the rest."""

    def __init__(self, segments, seed, factors=(4, 15), share=0.5):
        super().__init__(TrueRail(ages_mgt=(200, 500)), segments, 0, seed)
        rng, self.factors = np.random.default_rng([seed, 1]), []
        for miles in self.miles:
            own = np.ones(round(miles / CELL_MILES))
            if rng.random() < share:
                cells = rng.integers(5, 31)
                start = rng.integers(len(own) - cells)
                own[start : start + cells] = rng.uniform(*factors)
            self.factors.append(own)

    def defects(self, segment, rng, times=1):
        factors = self.factors[segment]
        found = super().defects(segment, rng, times * factors.mean())
        cells = rng.choice(len(factors), len(found.place), p=factors / factors.sum())
        found.place = (cells + rng.random(len(cells))) / len(factors)
        return found

    def true_breaks(self, years):
        """For each cell, the breaks that new rail would avoid, if the segment's tests go on as they were."""
        rng, avoided = np.random.default_rng(0), []
        for at, factors in enumerate(self.factors):
            defects = Railroad.defects(self, at, rng, 3000 / max(len(Railroad.defects(self, at, rng).place), 5))
            seen = defects.tested_on(self.past_tests[at]).day
            broken_share = np.isnan(defects.size_pct)[(seen > START - 4 * 365) & (seen < START)].mean()
            age, carried = (
                self._age_at_zero[at] + self.mgt(at, START),
                years * (self.mgt(at, START) - self.mgt(at, START - 365)),
            )
            formed = 273 * ((age + carried) ** 2.8 - age**2.8 - carried**2.8) / 1900**2.8
            avoided.append(factors * CELL_MILES * self._rate_factor[at] * formed * broken_share)
        return avoided


class _Tested(TrueDefects):
    skill_on = None

    def test(self, day):
        self._railroad.skill = self.skill_on[day]
        super().test(day)


class VendedRailroad(Railroad):
    """Vendor B has `skill` times the chance of finding a defect that vendor A has. `sharing` says who tests where."""

    def __init__(self, segments, seed, skill, sharing):
        super().__init__(TrueRail(ages_mgt=(200, 600)), segments, 0, seed)
        rng, ages = np.random.default_rng([seed, 2]), self._age_at_zero + self.odometer[:, START - self.days[0]]
        is_b = {
            "at random": lambda at, day: rng.random() < 0.5,
            "B has the old rail": lambda at, day: ages[at] > np.median(ages),
            "B has the winters": lambda at, day: date_of(day).month not in range(4, 10),
            "B took over": lambda at, day: day > START - 550,
        }[sharing]
        self._is_b = [{day: is_b(at, day) for day in days} for at, days in enumerate(self.past_tests)]
        self._skill_of_b, self.skill = skill, 1

    def detection_chance(self, size_pct):
        return self.skill * super().detection_chance(size_pct)

    def defects(self, segment, rng, times=1):
        found = super().defects(segment, rng, times)
        found.__class__ = _Tested
        found.skill_on = {day: self._skill_of_b if is_b else 1 for day, is_b in self._is_b[segment].items()}
        return found

    def records(self, tests, defects, as_of):
        records = super().records(tests, defects, as_of)
        runs = zip(records.tests.line, records.tests.date.astype(int).tolist(), strict=True)
        vendors = np.array(["B" if self._is_b[int(line[1:])][day] else "A" for line, day in runs], dtype=object)
        return replace(records, tests=replace(records.tests, vendor=vendors))
