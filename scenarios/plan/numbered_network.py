"""A stored network as a plan would judge it on one day, in which each row still knows its record's id."""

from collections.abc import Mapping, Sequence
from datetime import date

from models.days import day_of
from models.records import Records
from models.records.moments import local_day
from models.track.placed_network import PlacedNetwork
from models.track.proposal import with_segments
from scenarios.plan.assessment import Assessment
from scenarios.plan.settings import PlanSettings

NUMBERED_TABLES = ("tests", "suspects", "defects", "actions", "slow_orders")


class NumberedNetwork:
    """`ids` has the id of each written row of the `NUMBERED_TABLES`. `now` is the real time, as a timestamp."""

    def __init__(
        self, records: Records, ids: Mapping[str, Sequence[int]], as_of: date, settings: PlanSettings, now: float
    ) -> None:
        day, self.settings, self.policy, self.now = day_of(as_of), settings, settings.policy(), now
        self.proposed = not len(records.segments)
        self.written = with_segments(records, day)
        self.network = PlacedNetwork(self.written, day, self.policy, local_day(now, self.policy.zone))
        self.assessment = Assessment(self.network, self.policy, now)
        # By table, the id of the record behind each row of `network.records`.
        self.ids = {table: [ids[table][row] for row in self.network.written_rows(table).tolist()] for table in ids}
