"""Property 6: a plain reading of the rule, day by day and hundredth by hundredth, finds the same breaches."""

from datetime import timedelta

import numpy as np

from tests.oracles import federal_remedies
from tests.oracles.federal_rule import Line, Segment
from tests.properties.planning import segments_of

KINDS = ("late_test", "untested_stretch")


def faults(batch):
    for railroad in batch.railroads:
        line = Line(railroad.tables, railroad.as_of)
        for entry in segments_of(batch.plan, railroad):
            least = most = Segment(line, entry.segment_id, railroad.period_start_month)
            if least.tonnage_in_doubt:
                least, most = (Segment(line, entry.segment_id, railroad.period_start_month, each) for each in BOUNDS)
            yield from (f"{entry.segment_id}: {fault}" for fault in _about_tests(line, entry, least, most))
        yield from _about_remedies(line, [each for each in batch.plan.violations if each.line == railroad.line])


BOUNDS = ("least", "most")


def days_of(violation, as_of):
    first = violation.from_date
    return {first + timedelta(n) for n in range(((violation.to_date or as_of) - first).days + 1)}


def marked(line, violations):
    """The days and pieces that some violations name."""
    marks = line.marked([])
    for each in violations:
        days = slice(line.number(each.from_date), line.number(each.to_date or line.as_of) + 1)
        marks[days, line.pieces(vars(each))] = True
    return marks


def _about_tests(line, entry, least, most):
    if not least.in_breach <= (entry.rule_status == "breach") <= most.in_breach:
        yield f"the rule_status is {entry.rule_status}"
    if least.in_breach and entry.verdict != "act_now":
        yield f"it is in breach, but its verdict is {entry.verdict}"
    missed = [each.to_date for each in entry.violations if each.kind == "missed_target"]
    if missed != least.missed_periods:
        yield f"the plan has targets missed on {missed}, and the rule on {least.missed_periods}"
    for kind in KINDS:
        listed = [each for each in entry.violations if each.kind == kind]
        if (left_out := getattr(least, kind) & ~marked(line, listed)).any():
            days, pieces = np.nonzero(left_out)
            when = f"{line.dates[days[0]]} to {line.dates[days[-1]]}"
            yield f"the plan lacks a {kind} at MP {line.edges[pieces[0]] / 100}, {when}"
        for each in listed:
            # A violation gives the greatest extent of its stretch, so each of its days and pieces must have been late.
            named = marked(line, [each])
            late = named & getattr(most, kind)
            if any((named.any(axis) != late.any(axis)).any() for axis in (0, 1)):
                yield f"the rule does not bear out this {kind} from {each.from_date}: {each.message}"


def _about_remedies(line, violations):
    for defect in line.tables["defects"]:
        own = [each for each in violations if each.defect_id == defect["defect_id"]]
        listed, late = (
            set().union(*(days_of(each, line.as_of) for each in own)),
            federal_remedies.late_days(defect, line),
        )
        for days, fault in ((late - listed, "lacks"), (listed - late, "wrongly has")):
            if days:
                yield f"{defect['defect_id']}: the plan {fault} a late_remedy from {min(days)} to {max(days)}"
