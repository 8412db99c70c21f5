"""The first half of a plan: fitting the risk model, and giving each segment its dates and its verdict."""

from datetime import date, datetime
from functools import cached_property
from itertools import chain
from typing import NamedTuple

from models.days import day_of
from models.planning.due import RiskInterval
from models.planning.network_fit import Digest, Digester, NetworkFit
from models.records import Records
from models.risk.recurring_clusters import SegmentParts, parts_of, recurring_clusters
from models.track.placed_network import PlacedNetwork
from models.track.proposal import with_segments
from scenarios.core.forking import mapped
from scenarios.plan.assessment import Assessment
from scenarios.plan.posts import stretch_fields
from scenarios.plan.segment_schema import DefectCluster, SegmentPlan
from scenarios.plan.settings import PlanSettings

SEGMENTS_PER_PROCESS = 200  # with fewer, one more process would save less time than it takes


class _Entries(list[SegmentPlan]):
    """Entries that pass between processes as JSON, which takes a third of the time that pickling each would."""

    def __reduce__(self) -> tuple[object, ...]:
        return _entries_in, (list(map(SegmentPlan.__pydantic_serializer__.to_json, self)),)


def _entries_in(texts: list[bytes]) -> list[SegmentPlan]:
    return list(map(SegmentPlan.model_validate_json, texts))


class _Examined(NamedTuple):
    """A batch of segments."""

    digest: Digest
    parts: SegmentParts
    entries: list[SegmentPlan]  # there are none if the dates must wait for the fit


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
        self.assessment, digester = Assessment(network, policy, now), Digester(network, policy)
        self._batches, self._segments = digester.batches, list(chain(*digester.batches))
        self.processes = max(min(processes, len(self._segments) // SEGMENTS_PER_PROCESS), 1)

        def examine(batch: list[int]) -> _Examined:
            histories = network.histories_of(batch)
            by_chart = histories if policy.schedule.kind == "chart" else []
            assessed = self.assessment.segments(by_chart, [None] * len(by_chart))
            return _Examined(
                digester.digest(histories, [each.chart for each in assessed]),
                parts_of([history.now for history in histories], day),
                _Entries(each.entry for each in assessed),
            )

        digests, self._parts, entries = zip(*mapped(examine, self._batches, self.processes), strict=True)
        self.fit, self._by_chart = NetworkFit(digester, digests), list(chain(*entries))

    @cached_property
    def intervals(self) -> list[RiskInterval | None]:
        return self.fit.schedules.intervals()

    @cached_property
    def entries(self) -> list[SegmentPlan]:
        """In track order, with no forecast or clusters yet. A date by risk needs each history a second time."""

        def by_risk(batch: list[int]) -> list[SegmentPlan]:
            histories, own = self._network.histories_of(batch), [intervals[segment] for segment in batch]
            return _Entries(each.entry for each in self.assessment.segments(histories, own))

        intervals = dict(zip(self._segments, self.intervals, strict=True))
        return self._by_chart or list(chain(*mapped(by_risk, self._batches, self.processes)))

    def clusters(self) -> list[tuple[int, DefectCluster]]:
        """Each recurring cluster, after its segment's position among the entries."""
        found = []
        for cluster, years in recurring_clusters(self._parts):
            ends = self._network.numbering_of(self._segments[cluster.segment]).ends_of(cluster.from_mp, cluster.to_mp)
            figures = vars(cluster) | stretch_fields(ends) | {"years": years}
            found.append((cluster.segment, DefectCluster.model_validate(figures)))
        return found
