"""Property 3: every breach that a plan shows is among the violations of every later plan on the same records.

Later records can rightly withdraw a breach in three ways, each of which is checked narrowly below.
"""

import random
from datetime import timedelta

from tests.oracles.federal_rule import NEW_RULE, Line, Segment
from tests.properties.planning import segments_of
from tests.properties.same_breaches import KINDS, days_of


def faults(batch):
    chooser = random.Random(batch.railroads[0].seed)
    then = batch.as_of - timedelta(chooser.choice([1, 20, chooser.randint(30, 400), chooser.randint(30, 900)]))
    earlier = batch.plan_of(batch.records, then)
    for railroad in batch.railroads:
        shown = [each for each in earlier.violations if each.line == railroad.line]
        kept = [each for each in batch.plan.violations if each.line == railroad.line]
        yield from _unlisted_breaches(earlier, railroad, shown)
        for old in shown:
            days = days_of(old, then).difference(*(days_of(new, batch.as_of) for new in kept if _is_same(old, new)))
            if days and not _was_rightly_withdrawn(railroad, old, days, then):
                yield f"{min(days)} to {max(days)} is forgotten from the plan of {then}: {old.message}"


def _unlisted_breaches(plan, railroad, violations):
    """Whatever else in a plan says that the rule is broken must be among that plan's own violations."""
    for entry in segments_of(plan, railroad):
        own = [each for each in violations if each.segment_id == entry.segment_id]
        lasting = [each for each in own if each.to_date is None and each.kind in KINDS]
        if entry.rule_status == "breach" and not lasting:
            yield f"{entry.segment_id} is in breach on {plan.as_of}, with no lasting violation"
        for gap in entry.gaps if entry.track_class else ():
            if gap.overdue and not any(each.from_mp < gap.to_mp and gap.from_mp < each.to_mp for each in lasting):
                yield f"{entry.segment_id} has a gap overdue at MP {gap.from_mp} on {plan.as_of}, with no violation"
        missed = [each.to_date for each in own if each.kind == "missed_target"]
        binding = entry.last_period.to_date >= NEW_RULE  # before that, the target is only a yardstick
        if binding and entry.meets_target is False and entry.last_period.to_date not in missed:
            yield f"{entry.segment_id} has missed its target on {plan.as_of}, with no violation"


def _is_same(old, new):
    if old.defect_id or new.defect_id:
        return old.defect_id == new.defect_id
    same_kind = old.kind == new.kind or {old.kind, new.kind} == set(KINDS)
    return same_kind and old.segment_id == new.segment_id and new.from_mp < old.to_mp and old.from_mp < new.to_mp


def _was_rightly_withdrawn(railroad, old, days, then):
    if old.kind == "late_remedy":
        return False
    line, now = Line(railroad.tables, then), Line(railroad.tables, railroad.as_of)
    before = Segment(line, old.segment_id, railroad.period_start_month, "least")
    after = Segment(now, old.segment_id, railroad.period_start_month)
    # Rail that is relaid within 45 days of a period's end takes its failures out of the rate (213.237(a)).
    cured = [end for end in before.missed_periods if end not in after.missed_periods and (then - end).days < 45]
    if old.kind == "missed_target":
        return old.to_date in cured
    # What is left once tonnage that was only estimated is taken away must stand.
    certain = (before.late_test | before.untested_stretch)[:, line.pieces(vars(old))].any(axis=1)
    days = [day for day in days if certain[line.number(day)] and not any(day >= end for end in cured)]
    # The records may begin part of the way through a test, or through a year in which two were needed.
    return all(after.is_before_its_records(day) for day in days)
