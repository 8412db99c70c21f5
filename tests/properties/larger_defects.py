"""Property 2: a larger defect, or a break, never gets a higher speed or a later deadline than a smaller one."""

import math
import random
from datetime import date, timedelta
from itertools import combinations
from typing import NamedTuple

from models.records import DEFECT_TYPES
from scenarios import remedial_action
from tests.properties.planning import Batch
from tests.properties.railroads import INCHES, PERCENTS, SIZED_IN_PERCENT


class Terms(NamedTuple):
    speeds: tuple
    deadline: date | None
    notes: list


def faults(batch):
    ladders = [_with_a_ladder(railroad) for railroad in batch.railroads]
    listed = {defect.defect_id: defect for defect in Batch(ladders).plan.open_defects}
    for railroad in ladders:
        rows = railroad.tables["defects"]
        found = [listed[row["defect_id"]] for row in rows]
        in_plan = [
            Terms((each.speed_limit_mph, each.passenger_speed_limit_mph), each.deadline, each.in_effect)
            for each in found
        ]
        for source, terms in (("the plan", in_plan), ("remedial-action", [_calculated(railroad, row) for row in rows])):
            for (row, small), (other, large) in combinations(zip(rows, terms, strict=True), 2):
                if _is_laxer(large, small):
                    yield f"In {source}, {other} gets {large}, but {row['defect_id']} gets {small}"


def _is_laxer(large, small):
    speeds = zip(large.speeds, small.speeds, strict=True)
    if any((math.inf if one is None else one) > other for one, other in speeds if other is not None):
        return True
    # The table itself makes these exceptions. Under note A every train is watched, and under A2 the rail is inspected
    # each day, so their clocks restart. Note B has no deadline, where a shorter split has one for its reinspection; the
    # speeds above show that missing that date never leaves the shorter split the slower.
    if {"A", "A2"} & set(large.notes) or (large.notes == ["B"] and {"F", "G"} & set(small.notes)):
        return False
    return (large.deadline or date.max) > (small.deadline or date.max)


def _with_a_ladder(railroad):
    """The railroad's segments, with defects of rising size and last a break, which share their place and past."""
    chooser = random.Random(railroad.seed)
    kind, segment = chooser.choice(DEFECT_TYPES), chooser.choice(railroad.tables["segments"])
    column, sizes = ("size_pct", PERCENTS) if kind in SIZED_IN_PERCENT else ("length_in", INCHES)
    age = chooser.choice([0, 1, 4, 5, 7, 8, 10, 11, 30, 31, 90, 91, 400])
    shared = {
        "line": railroad.line,
        "milepost": chooser.choice([segment["from_mp"] + 1] * 9 + [999]),
        "date": railroad.as_of - timedelta(age),
        "type": kind,
        "depth_in": 0.5,
        "found_by": chooser.choice(["test", "service"]),
    }
    steps = [{column: size, "broken": 0} for size in sizes] + [{column: chooser.choice(sizes), "broken": 1}]
    defects = [shared | step | {"defect_id": f"{railroad.line}-{number}"} for number, step in enumerate(steps)]
    done = [
        {"action": action, "date": railroad.as_of - timedelta(chooser.randint(0, age))}
        for action in ("barred", "reinspected")
        if chooser.random() < 0.4
    ]
    actions = [action | {"defect_id": defect["defect_id"]} for defect in defects for action in done]
    return railroad.having(defects=defects, actions=actions, relays=[], tests=[], tonnage=[])


def _calculated(railroad, defect):
    """The speed on several days if nothing is done, and the highest speed that any alternative ever allows."""
    chooser = random.Random(railroad.seed)
    inputs = {name: defect[name] for name in ("size_pct", "length_in", "depth_in", "found_by") if name in defect}
    inputs |= {"track_class": chooser.randint(1, 5), "passenger": chooser.random() < 0.5}
    inputs |= {"defect_type": defect["type"], "found_on": str(defect["date"]), "broken": bool(defect["broken"])}
    courses = remedial_action.calculate(remedial_action.RemedialActionInputs(**inputs)).courses
    days = [defect["date"] + timedelta(later) for later in (0, 4, 5, 7, 8, 10, 11, 30, 31, 90, 91)]
    if not courses:
        return Terms((None,) * (len(days) + 1), None, [])
    first = courses[0]
    speeds = [
        next((each for each in first.stages if (each.until or date.max) >= day), first.stages[-1]).speed_limit_mph
        for day in days
    ]
    highest = max(stage.speed_limit_mph for course in courses for stage in course.stages)
    return Terms(
        (*speeds, highest), min(filter(None, (first.bars_due, first.inspection_due)), default=None), first.notes
    )
