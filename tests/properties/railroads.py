"""Synthetic railroads with awkward records, each made from a seed.

A railroad is one line of up to three short segments. Its tables are lists of rows, with `date` objects for dates and
mileposts on whole hundredths of a mile. The railroads of one batch share a date and settings, so one plan covers them.
"""

import random
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import pairwise

from models.records import DEFECT_TYPES, TABLES

BATCH = 25
CLASSES = ["4", "4", "4", "5", "3", "3", "3", "2", "1", "excepted", "6", "7", "9", None]
SIZED_IN_PERCENT = DEFECT_TYPES[:5]
PERCENTS = [3, 5, 10, 24, 25, 40, 59, 60, 69, 70, 85, 99, 100]
INCHES = [0.4, 0.5, 0.75, 1, 1.25, 1.5, 2, 3, 4, 5, 6, 7, 9, 13]


@dataclass(frozen=True)
class Railroad:
    seed: int
    as_of: date
    period_start_month: int
    tables: dict

    @property
    def line(self):
        return f"L{self.seed}"

    def having(self, **tables):
        return replace(self, tables=self.tables | tables)


def batch(number):
    return [railroad(seed) for seed in range(number * BATCH, (number + 1) * BATCH)]


def railroad(seed):
    shared = random.Random(f"batch {seed // BATCH}")
    year = [2026, 2015, 2025, 2014, 2021, 2017][seed // BATCH % 6]
    month, day = shared.choice([(1, 1), (2, 14), (9, 3), (12, 31), *[(shared.randint(1, 12), 20)] * 6])
    as_of = date(year, month, day)
    return Railroad(seed, as_of, shared.choice([1, 1, 1, 4, 7]), _Builder(seed, as_of).tables())


class _Builder:
    """Draws one railroad's rows. Inside it, a position is a whole number of hundredths of a mile."""

    def __init__(self, seed, as_of):
        self.random = random.Random(seed)
        self.line = f"L{seed}"
        self.as_of = as_of
        self.start = as_of - timedelta(self.random.choice([300, 500, 700, 700, 900, 1100, 1100, 2300]))
        self.ends = [self.random.choice([0, 1230, 10007])]
        for _ in range(self.random.choice([1, 1, 1, 1, 1, 2, 2, 3])):
            self.ends.append(self.ends[-1] + self.random.choice([200, 450, 1000, 2000, 2500]))
        self.annual_mgt = self.random.choice([2, 12, 24, 36.5, 36.5, 60, 110])
        self.rows = {name: {} for name in TABLES}
        self.trouble_spots = [self.stretch(*limits) for limits in pairwise(self.ends) for _ in range(2)]

    def tables(self):
        for name, (low, high) in zip("ABC", pairwise(self.ends), strict=False):
            self.add_tests(low, high)
            self.add_tonnage(low, high)
            self.add_defects(f"{self.line}-{name}", low, high)
        self.add_segments()
        self.add_relays_and_slow_orders()
        if self.chance(0.15):
            self.add_strays()
        return {name: list(rows.values()) for name, rows in self.rows.items()}

    def chance(self, probability):
        return self.random.random() < probability

    def some_day(self):
        return self.start + timedelta(self.random.randint(0, (self.as_of - self.start).days + 20))

    def stretch(self, low, high):
        length = min(self.random.choice([1, 4, 9, 10, 11, 20, 50, 90, 300]), (high - low) // 2)
        first = self.random.choice([low, high - length, *[self.random.randint(low, high - length)] * 4])
        return first, first + length

    def add(self, table, limits, key=(), **values):
        """Keep a row, unless an earlier one has the same place and key."""
        place = {"from_mp": limits[0] / 100, "to_mp": limits[1] / 100} if limits else {}
        row = {name: value for name, value in {"line": self.line, **place, **values}.items() if value is not None}
        self.rows[table].setdefault((row.get("line"), limits, *(row.get(name) for name in key)), row)

    def add_segments(self):
        moved_on = self.some_day() if len(self.ends) > 2 and self.chance(0.35) else None
        moved = [self.ends[0], self.ends[1] + self.random.choice([-80, -5, 30, 100]), *self.ends[2:]]
        for place, name in enumerate("ABC"[: len(self.ends) - 1]):
            values = {
                "segment_id": f"{self.line}-{name}",
                "annual_mgt": None if self.chance(0.3) else self.annual_mgt,
                "track_class": self.random.choice(CLASSES),
                "passenger": int(self.chance(0.25)),
                "hazmat": int(self.chance(0.25)),
            }
            changes = {self.some_day() for _ in range(self.random.choice([0, 0, 0, 1, 2]))}
            for day in [None, *sorted(changes | ({moved_on} if moved_on and place < 2 else set()))]:
                if day in changes and self.chance(0.7):
                    values["track_class"] = self.random.choice(CLASSES)
                elif day in changes:
                    values |= {"annual_mgt": self.annual_mgt * 2, "hazmat": 1 - values["hazmat"]}
                ends = moved if moved_on and day and day >= moved_on else self.ends
                limits = ends[place], ends[place + 1]
                self.add("segments", limits, ("effective_from",), **values, effective_from=day)

    def add_tests(self, low, high):
        if self.chance(0.04):
            return
        usual = self.random.choice([85, 121, 150, 182, 300, 365, 540])
        sloppiness = self.random.choice([0, 0.2, 0.5, 0.8])
        day = self.start + timedelta(self.random.randint(0, 100))
        while day < self.as_of + timedelta(20):
            self.add_test(day, low, high, sloppiness)
            if self.chance(0.1):
                self.add_test(day + timedelta(self.random.randint(1, 8)), low, high, sloppiness)
            odd = self.random.choice([20, 119, 120, 300, 301, 370, 371, 600, 1900])
            day += timedelta(odd if self.chance(sloppiness / 2) else usual + self.random.randint(-5, 5))

    def add_test(self, day, low, high, sloppiness):
        cuts = sorted({low, high, *(self.random.randint(low, high) for _ in range(self.random.choice([0, 0, 1, 3])))})
        spots = [spot for spot in self.trouble_spots if low <= spot[0] < high]
        skip = self.random.choice([*spots, spots[0], self.stretch(low, high)]) if self.chance(sloppiness) else None
        marked_invalid = skip and self.chance(0.4)
        method = self.random.choice([None, "stop_and_verify", "continuous"])
        if marked_invalid:
            self.add("tests", skip, ("date",), date=day, valid=0)
        if marked_invalid and self.chance(0.5):  # the valid run is recorded over it all the same
            skip = None
        for first, last in pairwise(cuts):
            parts = [(first, min(last, skip[0])), (max(first, skip[1]), last)] if skip else [(first, last)]
            for part in parts:
                if part[0] < part[1] and not self.chance(sloppiness / 10):
                    valid = 0 if self.chance(sloppiness / 15) else self.random.choice([1, None])
                    self.add("tests", part, ("date",), date=day, valid=valid, method=method)
            day += timedelta(self.random.choice([0, 0, 1, 1, 2, 6, 14, 29, 30]))
        if skip and self.chance(0.3):
            self.add("tests", skip, ("date",), date=day + timedelta(self.random.choice([1, 7, 8, 40, 200])))

    def add_tonnage(self, low, high):
        style = self.random.choice(["none", "none", "monthly", "monthly", "monthly", "patchy", "yearly"])
        if style == "none":
            return
        shares = self.random.choice(
            [[(None, None, 1)]] * 3
            + [[("OWN", None, 0.9), ("TENANT", None, 0.1)], [(None, "east", 0.7), (None, "west", 0.3)]]
        )
        heavy = self.stretch(low, high) if self.chance(0.35) else None
        overlapping = self.chance(0.5)
        last = self.as_of.year * 12 + self.as_of.month - 1 + self.random.choice([-4, -1, -1, -1, 0, 3])
        rising = last - 4 if self.chance(0.2) else last
        for number in range(self.start.year * 12, last + 1):
            year, month = number // 12, number % 12 + 1
            whole_year = style == "yearly" and not self.chance(0.1)
            if (whole_year and month > 1) or (style == "patchy" and self.chance(0.25)):
                continue
            mgt = self.annual_mgt / (1 if whole_year else 12) * self.random.choice([0.8, 1, 1, 1.1])
            mgt *= 2 if number > rising else 0 if self.chance(0.01) else 1
            parts = [((low, high), 1)]
            if heavy:
                beside = parts if overlapping else [((low, heavy[0]), 1), ((heavy[1], high), 1)]
                parts = [part for part in beside if part[0][0] < part[0][1]] + [(heavy, 1.8)]
            if style == "patchy" and self.chance(0.1):
                parts = [(self.stretch(low, high), 1)]
            announced = date(year, month, 1) > self.as_of and self.chance(0.9)
            for limits, factor in parts:
                for carrier, direction, share in shares:
                    when = {"year": year, "month": None if whole_year else month, "forecast": announced or None}
                    whose = {"carrier": carrier, "direction": direction}
                    self.add("tonnage", limits, (*when, *whose), **when, **whose, mgt=round(mgt * factor * share, 3))

    def add_defects(self, name, low, high):
        breaks = self.random.choice([0, 0, 0, 3, 9]) * (self.as_of - self.start).days // 1000
        for number in range(breaks + self.random.choice([0, 1, 3])):
            is_break = number < breaks
            kind = self.random.choice([*DEFECT_TYPES, *["detail_fracture"] * (60 if is_break else 8), None])
            column, sizes = ("size_pct", PERCENTS) if kind in SIZED_IN_PERCENT else ("length_in", INCHES)
            size = None if self.chance(0.5 if is_break else 0.05) else self.random.choice(sizes)
            found = self.some_day()
            kept_days = self.random.choice([0, 1, 1, 1, 2] if is_break else [0, 7, 8, 10, 11, 45, 200, 9999])
            repaired = found + timedelta(kept_days) if found + timedelta(kept_days) <= self.as_of else None
            by_action = self.chance(0.3)
            defect_id = f"{name}-{number}"
            self.add(
                "defects",
                None,
                ("defect_id",),
                defect_id=defect_id,
                date=found,
                milepost=self.random.randrange(low, high) / 100,
                type=kind,
                found_by="service" if is_break or self.chance(0.15) else "test",
                broken=self.random.choice([1, 1, 1, None, 0] if is_break else [None, None, 0]),
                rail=self.random.choice(["left", "right", None]),
                depth_in=0.5 if kind in ("flattened_rail", "crushed_head") else None,
                repaired_date=None if by_action else repaired,
                **{column: size},
            )
            if repaired and by_action:
                self.add_action(defect_id, repaired, self.random.choice(["repaired", "replaced"]))
            day = found
            for _ in range(self.random.choice([0, 1, 2, 4])):
                day += timedelta(self.random.choice([0, 3, 7, 10, 11, 30, 31, 90, 95]))
                action = self.random.choice(["barred", "reinspected", "reinspected", "slow_order"])
                more = {"speed_mph": self.random.choice([10, 10, 25, 30])} if action == "slow_order" else {}
                if action == "reinspected" and size and self.chance(0.4):
                    more[column] = size = self.random.choice([each for each in sizes if each >= size][:4])
                if (day - found).days < kept_days:
                    self.add_action(defect_id, day, action, **more)

    def add_action(self, defect_id, day, action, **more):
        key = ("defect_id", "date", "action")
        self.add("actions", None, key, line=None, defect_id=defect_id, date=day, action=action, **more)

    def add_relays_and_slow_orders(self):
        whole = self.ends[0], self.ends[-1]
        for _ in range(self.random.choice([0, 0, 1, 3])):
            limits = self.random.choice([*self.trouble_spots, self.stretch(*whole), whole])
            for rail in self.random.choice([[None], ["both"], ["left"], ["right"], ["left", "right"]]):
                self.add("relays", limits, ("date",), date=self.some_day(), rail=rail)
        for _ in range(self.random.choice([0, 0, 1, 3])):
            limits = self.random.choice([*self.trouble_spots, self.stretch(*whole), whole])
            day = self.some_day()
            lifted = None if self.chance(0.5) else day + timedelta(self.random.choice([0, 1, 30, 200, 500]))
            speed = self.random.choice([10, 25, 25, 30])
            self.add("slow_orders", limits, ("date",), date=day, lifted_date=lifted, speed_mph=speed)

    def add_strays(self):
        """Rows beyond the end of the line, an action on no defect, and rows with a mistyped year."""
        beyond = self.ends[-1] + 500, self.ends[-1] + 600
        day, next_year = self.some_day(), self.as_of + timedelta(365)
        defect = {"type": "detail_fracture", "size_pct": 30, "found_by": "test"}
        on_the_line = {"milepost": self.ends[0] / 100 + 1, "defect_id": f"{self.line}-early"}
        strays = [
            ("tests", beyond, {"date": day, "valid": self.random.choice([0, 1])}),
            ("tonnage", beyond, {"year": day.year, "month": day.month, "mgt": 2.0}),
            ("relays", beyond, {"date": day}),
            ("slow_orders", beyond, {"date": day, "speed_mph": 10}),
            ("defects", None, defect | {"date": day, "milepost": beyond[0] / 100, "defect_id": f"{self.line}-off"}),
            ("actions", None, {"date": day, "action": "barred", "defect_id": f"{self.line}-none"}),
            ("tests", (self.ends[0], self.ends[1]), {"date": next_year}),
            ("defects", None, defect | on_the_line | {"date": next_year}),
        ]
        for table, limits, values in self.random.sample(strays, 3):
            self.add(table, limits, ("date", "defect_id"), **values)
