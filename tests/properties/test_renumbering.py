"""Renumbering a railroad with equations and prefixes changes nothing in its plan but the mileposts that it shows."""

import json
import random
import re
from typing import NamedTuple

import pytest

from models.records.places import letters_of
from scenarios.plan.posts import BESIDE_MILEPOSTS
from tests.properties.planning import Batch, records_of, rows_of

_POST = r"(?:[A-Z]{1,2} )?-?\d+(?:\.\d+)?(?: BK| AH|X)?"
_MILEPOSTS = re.compile(rf"(?:MP|equation) {_POST}(?: (?:to|=) {_POST})?")


class Series(NamedTuple):
    """From one equation to the next. Positions are whole hundredths of a mile."""

    start: int
    shift: int  # the new milepost less the old
    prefix: str
    repeats_to: int | None = None  # the new milepost up to which it repeats the series before it
    suffix: str = ""


class Renumbering:
    """Random equations for one railroad, worked out without the code under test."""

    def __init__(self, railroad):
        self.random = chooser = random.Random(railroad.seed)
        self.writes_oddly = chooser.random() < 0.5  # at an equation, it starts from back and ends at ahead
        ends = sorted({round(100 * row[end]) for row in railroad.tables["segments"] for end in ("from_mp", "to_mp")})
        spots = {chooser.choice([*ends, *chooser.sample(range(ends[0], ends[-1]), 6)]) for _ in range(5)}
        self.series = [Series(-(10**6), chooser.randint(-3000, 3000), chooser.choice(["", "P"]))]
        for spot in sorted(spots):
            last = self.series[-1]
            room = spot + last.shift - max(last.start + last.shift, last.repeats_to or -(10**6)) - 1
            kind = chooser.choice(["forward", "back", "back", "prefix" if last.prefix else "forward"])
            if room < 2:
                continue
            if kind == "back":
                shift = last.shift - chooser.randint(1, min(room, 300))
                self.series.append(Series(spot, shift, last.prefix, spot + last.shift, chooser.choice(["X", "AH"])))
            elif kind == "forward":
                self.series.append(Series(spot, last.shift + chooser.randint(1, 500), last.prefix))
            else:
                self.series.append(Series(spot, chooser.randint(-200, 200) - spot, chr(ord("A") + len(self.series))))

    def equations(self, line):
        rows = []
        for back, ahead in zip(self.series, self.series[1:], strict=False):
            rows.append(
                {"line": line, "back_mp": (ahead.start + back.shift) / 100, "back_prefix": back.prefix}
                | {"ahead_mp": (ahead.start + ahead.shift) / 100, "ahead_prefix": ahead.prefix}
                | {"ahead_suffix": ahead.suffix}
            )
        return self.random.sample(rows, len(rows))

    def post(self, milepost, *, ahead):
        position = round(100 * milepost)
        at = sum(each.start < position + ahead for each in self.series) - 1
        own, following = self.series[at], self.series[at + 1 : at + 2]
        number, suffix = position + own.shift, ""
        if own.repeats_to is not None and number <= own.repeats_to:
            suffix = own.suffix
        elif following and following[0].suffix == "AH" and number >= following[0].start + following[0].shift:
            suffix = "BK"
        return number / 100, own.prefix, suffix

    def row(self, row):
        row = dict(row)
        for column in sorted({"from_mp", "to_mp", "milepost"} & row.keys()):
            post = self.post(row[column], ahead=(column == "to_mp") == self.writes_oddly)
            row |= dict(zip((column, *letters_of(column)), post, strict=True))
        return row

    def old_milepost(self, found, column):
        """The milepost that the plan shows, as it was before the renumbering."""
        shown = (round(found[column], 6), *(found.get(name, "") for name in letters_of(column)))
        guesses = ((round(100 * shown[0]) - each.shift) / 100 for each in self.series)
        [old] = {each for each in guesses if shown in (self.post(each, ahead=True), self.post(each, ahead=False))}
        return old


def comparable(value, renumberings, line=None):
    """A plan with its old mileposts. Sentences lose theirs, and lists that are sorted by them lose their order."""
    if isinstance(value, list):
        return sorted((comparable(each, renumberings, line) for each in value), key=lambda each: json.dumps(each))
    if isinstance(value, dict):
        line = value.get("line") or (value.get("segment_id") or "").partition("-")[0] or line
        columns = [name for name in ("from_mp", "to_mp", "milepost") if value.get(name) is not None and renumberings]
        value = value | {name: renumberings[line].old_milepost(value, name) for name in columns}
        return {
            name: comparable(each, renumberings, line) for name, each in value.items() if name not in BESIDE_MILEPOSTS
        }
    if isinstance(value, float):
        return float(f"{round(value, 12):.7g}")  # a tiny chance is one less another, and has fewer good digits
    return _MILEPOSTS.sub("MP", value) if isinstance(value, str) else value


@pytest.mark.parametrize("number", range(3))
def test_a_renumbered_railroad_has_the_same_plan(number):
    batch = Batch.numbered(number)
    renumberings = {railroad.line: Renumbering(railroad) for railroad in batch.railroads}
    renumbered = [
        railroad.having(
            **{name: list(map(renumberings[railroad.line].row, rows)) for name, rows in railroad.tables.items()}
            | {"equations": renumberings[railroad.line].equations(railroad.line)}
        )
        for railroad in batch.railroads
    ]
    tables = rows_of(renumbered)
    assert {"X", "AH", ""} <= {row["ahead_suffix"] for row in tables["equations"]}
    assert any(row["back_prefix"] != row["ahead_prefix"] for row in tables["equations"])
    plan = comparable(batch.plan_of(records_of(tables)).model_dump(mode="json"), renumberings)
    for name, expected in comparable(batch.plan.model_dump(mode="json"), {}).items():
        assert plan[name] == expected, name
