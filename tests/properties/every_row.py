"""Property 5: every row given is used, or is named in a reason or a warning.

Most rows of a railroad are redundant, as an old run is once a later one covers it. So each railroad gets one more row
that cannot be redundant, at a place that may be written oddly or wrongly. The plan for that line must then change.
"""

import random
from datetime import timedelta

from tests.properties.planning import Batch, segments_of

# A segment's forecast and costs are fitted to the whole network, so another railroad's row changes them too.
OWN_FIELDS = {"reasons", "violations", "warnings", "gaps", "open_defects", "partial_test", "last_test_date", "tests"}
OWN_FIELDS |= {"annual_mgt", "rail_age_mgt", "mgt_since_last_test", "rule_due_date", "annual_report", "year_so_far"}


def faults(batch):
    prepared = [_with_a_row(railroad) for railroad in batch.railroads]
    before = Batch([railroad for railroad, *_ in prepared]).plan
    after = Batch([each.having(**{table: [*each.tables[table], row]}) for each, table, row in prepared]).plan
    for railroad, table, row in prepared:
        if _said_about(before, railroad) == _said_about(after, railroad):
            yield f"{railroad.line}: this row of {table} is neither used nor named: {row}"
        yield from _unnamed_strays(before, railroad)


def _said_about(plan, railroad):
    def is_about(record):
        return railroad.line in (record.line.upper(), (record.segment_id or "").upper().split("-")[0])

    unplaced = [record for table in plan.unplaced.values() for record in table.records]
    named = [
        each
        for each in (*plan.reasons, *plan.warnings)
        if f"{railroad.line} " in each.message.upper().replace("-", " ").replace(",", " ")
    ]
    entries = [entry.model_dump(include=OWN_FIELDS) for entry in segments_of(plan, railroad)]
    return entries, named, [each for each in (*plan.reasons, *plan.open_defects, *unplaced) if is_about(each)]


def _unnamed_strays(plan, railroad):
    end = max(row["to_mp"] for row in railroad.tables["segments"])
    for table in ("tests", "defects", "relays", "slow_orders"):
        unplaced = plan.unplaced[table].records if table in plan.unplaced else []
        listed = {each.date for each in unplaced if each.line == railroad.line}
        future = {each.record_date for each in plan.reasons if each.code == "future_record" and each.table == table}
        for row in railroad.tables[table]:
            if row["date"] > railroad.as_of:
                counted = any(each.code == "not_yet_in_effect" for each in plan.warnings)
                named = row["date"] in future if table in ("tests", "defects") else counted
            else:
                named = row.get("from_mp", row.get("milepost")) <= end or row["date"] in listed
            if not named:
                yield f"{railroad.line}: this stray row of {table} is not named: {row}"


def _with_a_row(railroad):
    """The railroad with an open defect for the new row to bear on, the row's table, and the row."""
    chooser, today = random.Random(railroad.seed), railroad.as_of
    segment = railroad.tables["segments"][0]
    name, start = segment["segment_id"], segment["from_mp"]
    defect = {"line": railroad.line, "milepost": start + 0.5, "date": today, "found_by": "test", "rail": "left"}
    defect |= {"type": "detail_fracture", "size_pct": 30, "defect_id": f"{railroad.line}-open"}
    relays = [row for row in railroad.tables["relays"] if row["date"] != today and row["from_mp"] > start + 1]
    # Another invalid run would be redundant on rail that is already a gap, so a valid one comes first.
    run = {"line": railroad.line, "from_mp": start, "to_mp": start + 1, "date": today - timedelta(1)}
    runs = [*(row for row in railroad.tables["tests"] if row["date"] not in (run["date"], today)), run]
    # The age of the rail shows any tonnage, even from before the last test.
    aged = {"rail_age_mgt": 100, "rail_age_date": today - timedelta(800)}
    railroad = railroad.having(segments=[row | aged for row in railroad.tables["segments"]])
    railroad = railroad.having(defects=[*railroad.tables["defects"], defect], relays=relays, tests=runs)

    last_month = today.replace(day=1) - timedelta(1)
    month = {"year": last_month.year, "month": last_month.month, "mgt": 90}
    table, values = chooser.choice(
        [
            ("tests", {"date": today, "valid": 0}),
            ("tests", {"date": today + timedelta(1)}),
            ("tonnage", month),
            ("tonnage", month | {"carrier": "VISITOR"}),
            ("tonnage", month | {"direction": "north"}),
            # This is only a minimum for the month, so it must lift the segment's mean above the assumed rate.
            ("tonnage", {"year": today.year, "month": today.month, "mgt": 9000}),
            ("tonnage", {"year": today.year - 1, "mgt": 900}),
            ("relays", {"date": today, "rail": chooser.choice(["left", "both"])}),
            ("slow_orders", {"date": today, "speed_mph": 5}),
            ("defects", {"date": today, "type": chooser.choice(["ordinary_break", "XYZ"])}),
            ("actions", {"date": today, "action": chooser.choice(["barred", "repaired", "slow_order"])}),
        ]
    )
    track = chooser.choice(
        [{"line": railroad.line}] * 3
        + [{"line": railroad.line.lower()}, {"line": railroad.line, "track": "2"}, {"segment_id": name}]
        + [{"segment_id": f"{railroad.line}-Z"}, {"segment_id": f"{railroad.line}-Z", "line": railroad.line}]
    )
    low, high = chooser.choice([(0, 1), (0, 1), (0.45, 0.55), (0.5, 0.5), (900, 901)])
    if table in ("defects", "actions"):
        return railroad, table, track | values | {"milepost": start + (low + high) / 2}
    return railroad, table, track | values | {"from_mp": start + low, "to_mp": start + high}
