"""The first half of a plan: fitting the risk model, and giving each segment its dates and its verdict."""

from datetime import date, datetime
from functools import cached_property
from typing import NamedTuple

from models.days import day_of
from models.planning.due import RiskInterval
from models.planning.network_fit import Digester, SegmentDigest
from models.records import Records
from models.risk.recurring_clusters import SegmentPart, parts_of, recurring_clusters
from models.track.placed_network import PlacedNetwork
from models.track.proposal import with_segments
from scenarios.core.forking import mapped
from scenarios.plan.assessment import Assessment
from scenarios.plan.posts import stretch_fields
from scenarios.plan.segment_schema import DefectCluster, SegmentPlan
from scenarios.plan.settings import PlanSettings

SEGMENTS_PER_PROCESS = 200  # with fewer, one more process would save less time than it takes


class _Examined(NamedTuple):
    digest: SegmentDigest
    parts: list[SegmentPart]
    entry: SegmentPlan | None  # None if its dates must wait for the fit


class JudgedNetwork:
    """The arguments are those of `make_plan`."""

    def __init__(
        self,
        records: Records,
        as_of: date,
        settings: PlanSettings,
        *,
        today: date | None,
        now: float | None = None,
        processes: int = 1,
    ) -> None:
        day, policy, real_day = day_of(as_of), settings.policy(), day_of(today or datetime.now().astimezone().date())
        self.settings, self.proposed = settings, not len(records.segments)
        self._network = network = PlacedNetwork(with_segments(records, day), day, policy, real_day)
        self.assessment, self._segments = Assessment(network, policy, now), network.segments_in_force()
        self.processes = max(min(processes, len(self._segments) // SEGMENTS_PER_PROCESS), 1)
        digester, by_chart = Digester(network, policy), policy.schedule.kind == "chart"

        def examine(segment: int) -> _Examined:
            history = network.history_of(segment)
            entry = self.assessment.segment(history).entry if by_chart else None
            return _Examined(digester.digest(history), parts_of(history.now, day), entry)

        examined = mapped(examine, self._segments, self.processes)
        self.fit, self._parts = digester.joined([each.digest for each in examined]), [each.parts for each in examined]
        self._by_chart = [each.entry for each in examined if each.entry]

    @cached_property
    def intervals(self) -> list[RiskInterval | None]:
        return self.fit.schedules.intervals()

    @cached_property
    def entries(self) -> list[SegmentPlan]:
        """In track order, with no forecast or clusters yet. A date by risk needs each history a second time."""

        def by_risk(at: int) -> SegmentPlan:
            return self.assessment.segment(self._network.history_of(self._segments[at]), intervals[at]).entry

        intervals = self.intervals
        return self._by_chart or mapped(by_risk, range(len(self._segments)), self.processes)

    def clusters(self) -> list[tuple[int, DefectCluster]]:
        """Each recurring cluster, after its segment's position among the entries."""
        found = []
        for cluster, years in recurring_clusters(self._parts):
            ends = self._network.numbering_of(self._segments[cluster.segment]).ends_of(cluster.from_mp, cluster.to_mp)
            figures = vars(cluster) | stretch_fields(ends) | {"years": years}
            found.append((cluster.segment, DefectCluster.model_validate(figures)))
        return found
