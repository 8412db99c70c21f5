"""Property 1: more traffic never gives a later lawful date. Nor does dropping a run, or marking it invalid."""

import random
from datetime import date

from tests.oracles.federal_rule import Line, Segment
from tests.properties.planning import Batch, segments_of


def faults(batch):
    for changes in (MORE_TRAFFIC, FEWER_RUNS):
        changed = []
        for railroad in batch.railroads:
            chooser = random.Random(railroad.seed)
            change = chooser.choice(changes)
            changed.append((change.__name__, change(railroad, chooser)))
        after = Batch([railroad for _, railroad in changed]).plan
        for original, (name, railroad) in zip(batch.railroads, changed, strict=True):
            for old, new in zip(segments_of(batch.plan, railroad), segments_of(after, railroad), strict=True):
                for what, was, now in zip(("its", "its gaps'"), _lawful_dates(old), _lawful_dates(new), strict=True):
                    if now > was and not _ends_a_rise(original, railroad, old) and not _left_to_a_gap(what, new):
                        yield f"{old.segment_id}: {name} moves {what} lawful date from {was} to {now}"


def _left_to_a_gap(what, entry):
    """An exception on classes 6 to 9. Rail left with no run at all is an overdue gap, and no longer sets the date."""
    return what == "its" and entry.track_class in list("6789") and any(not gap.last_covered for gap in entry.gaps)


def _ends_a_rise(original, changed, entry):
    """An exception. Recent months replace the assumed rate only if they are over 1.25 times it.

    So with recent months at 60 MGT a year, an assumed 40 gives 60, and an assumed 50 gives 50.
    """
    if original.tables["tests"] != changed.tables["tests"]:
        return False
    segments = (Segment(Line(each.tables, each.as_of), entry.segment_id, 1) for each in (original, changed))
    before, after = (segment.risen for segment in segments)
    return "traffic_rising" in [warning.code for warning in entry.warnings] and (before & ~after).any()


def _lawful_dates(entry):
    """The segment's lawful date, and the earliest of that and its gaps'. Rail that was never tested is late already."""
    if entry.rule_status == "not_applicable" or entry.track_class is None:
        return date.max, date.max
    own = (entry.rule_due_date or date.max) if entry.tests else date.min
    gaps = ((gap.rule_due_date or date.max) if gap.last_covered else date.min for gap in entry.gaps)
    return own, min([own, *gaps])


def _one_of_the_latest(rows, chooser, when):
    """Any row, but most often a recent one, since those set the dates."""
    latest_first = sorted(rows, key=when, reverse=True)
    return latest_first[int(chooser.expovariate(1 / 6)) % len(rows)] if rows else None


def _some_tonnage(railroad, chooser):
    return _one_of_the_latest(railroad.tables["tonnage"], chooser, lambda row: (row["year"], row.get("month", 0)))


def _some_valid_run(railroad, chooser):
    valid = [row for row in railroad.tables["tests"] if row.get("valid") != 0]
    return _one_of_the_latest(valid, chooser, lambda row: row["date"])


def raising_a_row(railroad, chooser):
    chosen, factor = _some_tonnage(railroad, chooser), chooser.choice([1.05, 1.5, 3])
    rows = [row | {"mgt": row["mgt"] * factor} if row is chosen else row for row in railroad.tables["tonnage"]]
    return railroad.having(tonnage=rows) if chosen else raising_the_stated_tonnage(railroad, chooser)


def raising_the_stated_tonnage(railroad, chooser):
    factor, rows = chooser.choice([1.05, 1.5, 1.7, 3]), railroad.tables["segments"]
    return railroad.having(
        segments=[row | {"annual_mgt": row["annual_mgt"] * factor} if "annual_mgt" in row else row for row in rows]
    )


def adding_a_carrier(railroad, chooser):
    chosen = _some_tonnage(railroad, chooser)
    if chosen is None:
        return raising_the_stated_tonnage(railroad, chooser)
    extra = chosen | {"carrier": "VISITOR", "mgt": chooser.choice([0.01, 0.2, 5])}
    return railroad.having(tonnage=[*railroad.tables["tonnage"], extra])


def dropping_a_run(railroad, chooser):
    chosen = _some_valid_run(railroad, chooser)
    return railroad.having(tests=[row for row in railroad.tables["tests"] if row is not chosen])


def marking_a_run_invalid(railroad, chooser):
    chosen = _some_valid_run(railroad, chooser)
    return railroad.having(tests=[row | {"valid": 0} if row is chosen else row for row in railroad.tables["tests"]])


MORE_TRAFFIC = (raising_a_row, raising_a_row, raising_the_stated_tonnage, adding_a_carrier)
FEWER_RUNS = (dropping_a_run, marking_a_run_invalid)
