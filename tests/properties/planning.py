"""Planning a batch of generated railroads as one network."""

from functools import cached_property

from models.records import TABLES, Records
from models.records.arrays import missing_values
from models.records.provenance import Provenance
from scenarios.plan.make import make_plan
from scenarios.plan.settings import PlanSettings
from tests.properties import railroads


def rows_of(some_railroads):
    return {name: [row for railroad in some_railroads for row in railroad.tables[name]] for name in TABLES}


def records_of(tables):
    def table(kind, rows):
        given = {name for row in rows for name in row}
        blanks = {name: blank.item() for name, blank in missing_values(kind).items()}
        return kind.of(**{name: [row.get(name, blanks[name]) for row in rows] for name in given})

    filled = {name: table(TABLES[name].rows, rows) for name, rows in tables.items()}
    return Records(**filled, provenance=Provenance(has_repair_column=True))


class Batch:
    """Some railroads with the same date and settings. Their date is also taken as the real today."""

    def __init__(self, some_railroads):
        self.railroads, self.as_of = some_railroads, some_railroads[0].as_of
        self.settings = PlanSettings(period_start_month=some_railroads[0].period_start_month)

    @classmethod
    def numbered(cls, number):
        return cls(railroads.batch(number))

    @cached_property
    def records(self):
        return records_of(rows_of(self.railroads))

    @cached_property
    def plan(self):
        return self.plan_of(self.records)

    def plan_of(self, records, as_of=None):
        return make_plan(records, as_of or self.as_of, self.settings, today=self.as_of)


def segments_of(plan, railroad):
    return [entry for entry in plan.segments if entry.line == railroad.line]
