"""The first half of a plan: fitting the risk model, and giving each segment its dates and its verdict."""

from datetime import date, datetime

from models.days import day_of
from models.planning.due import RiskInterval
from models.planning.network_fit import NetworkFit
from models.records import Records
from models.risk.recurring_clusters import ClusterGatherer
from models.track.history import History
from models.track.numbering import Numbering
from models.track.placed_network import PlacedNetwork
from models.track.proposal import with_segments
from scenarios.plan.assessment import Assessment
from scenarios.plan.posts import stretch_fields
from scenarios.plan.segment_schema import DefectCluster, SegmentPlan
from scenarios.plan.settings import PlanSettings


class JudgedNetwork:
    """`entries` are in track order, and have no forecast yet. The arguments are those of `make_plan`."""

    def __init__(
        self, records: Records, as_of: date, settings: PlanSettings, *, today: date | None, now: float | None = None
    ) -> None:
        day, policy, self.settings, self.proposed = (
            day_of(as_of),
            settings.policy(),
            settings,
            not len(records.segments),
        )
        real_day = day_of(today or datetime.now().astimezone().date())
        network = PlacedNetwork(with_segments(records, day), day, policy, real_day)
        self.assessment, self._clusters = Assessment(network, policy, now), ClusterGatherer(day)
        self.entries: list[SegmentPlan] = []
        self._numberings: list[Numbering] = []

        # A date by risk needs the whole network's fit, so the histories are then built twice.
        by_chart = policy.schedule.kind == "chart"
        self.fit = NetworkFit(network, policy, self._add if by_chart else None)
        self.intervals = self.fit.schedules.intervals()
        if not by_chart:
            for history, interval in zip(network.histories(), self.intervals, strict=True):
                self._add(history, interval)
        for cluster, years in self._clusters.clusters():
            place = stretch_fields(self._numberings[cluster.segment].ends_of(cluster.from_mp, cluster.to_mp))
            found = DefectCluster.model_validate(vars(cluster) | place | {"years": years})
            self.entries[cluster.segment].clusters.append(found)

    def _add(self, history: History, interval: RiskInterval | None = None) -> None:
        self.entries.append(self.assessment.segment(history, interval).entry)
        self._numberings.append(history.now.numbering)
        self._clusters.add(history)
