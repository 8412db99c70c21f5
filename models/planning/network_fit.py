"""A network's risk model and schedules, fitted in one pass over its segments. The plan and the decisions share it."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

from models.days import year_end
from models.planning.compliance import Compliance
from models.planning.due import ChartInterval, chart_interval
from models.planning.network_schedules import NetworkSchedules, NetworkSurvey
from models.planning.policy import PlanPolicy
from models.risk import backtest
from models.risk.evidence import NetworkEvidence
from models.risk.model import RiskModel
from models.risk.outlook import outlook
from models.risk.segment_evidence import SegmentEvidence, segment_evidence
from models.track.curved_stretches import CurvedStretches
from models.track.history import History
from models.track.placed_network import PlacedNetwork

_BATCH = 50  # segments whose histories are held at once. More would not fit in the processor's cache


class Digest(NamedTuple):
    """All that the fit needs of a batch of histories, which are slow to build and too large to keep."""

    survey: NetworkSurvey
    evidence: SegmentEvidence


class Digester:
    """Digests a network's histories. `batches` has the segments in force, in track order."""

    def __init__(self, network: PlacedNetwork, policy: PlanPolicy) -> None:
        self.network, self.policy, self._curves = network, policy, CurvedStretches(network)
        self.past_years = backtest.testable_years(network.first_day, network.as_of)
        self.days = [*(year_end(year - 1) for year in self.past_years), network.as_of]
        segments = network.segments_in_force()
        self.batches = [segments[start : start + _BATCH] for start in range(0, len(segments), _BATCH)] or [[]]

    def digest(self, histories: Sequence[History], charts: Sequence[ChartInterval] = ()) -> Digest:
        """The digest of one batch. A caller who has already read the chart for each segment can save that work."""
        charts = charts or list(map(self._chart, histories))
        curves = [self._curves.on(history.now) for history in histories]
        return Digest(
            NetworkSurvey.of(histories, charts, self.network.as_of, self.policy.rules),
            segment_evidence(histories, curves, [chart.next_mgt for chart in charts], self.days),
        )

    def _chart(self, history: History) -> ChartInterval:
        day, policy = self.network.as_of, self.policy
        return chart_interval(history, Compliance(history, day, policy).rule_on(day), day, policy)


class NetworkFit:
    """The fit to the digests of all a digester's batches. The model is fitted when it is first asked for."""

    def __init__(self, digester: Digester, digests: Sequence[Digest]) -> None:
        self.network, self.policy, self._past_years = digester.network, digester.policy, digester.past_years
        self.survey = NetworkSurvey.joined([each.survey for each in digests])
        sizes_pct = self.network.records.defects.size_pct
        self._evidence = NetworkEvidence([each.evidence for each in digests], digester.days, sizes_pct)

    @cached_property
    def model(self) -> RiskModel:
        """The risk model on the plan's day."""
        return self._model_on(self.network.as_of)

    @cached_property
    def schedules(self) -> NetworkSchedules:
        """The schedules that follow from that model."""
        return NetworkSchedules(self.survey, self.model, self.policy)

    def past_scores(self) -> list[backtest.YearScore]:
        """How the forecast would have fared in each past year that the records can test."""
        forecasts = ((year, outlook(self._model_on(year_end(year - 1)))) for year in self._past_years)
        return [score for each in forecasts if (score := backtest.score_year(*each, self._evidence))]

    def _model_on(self, day: int) -> RiskModel:
        return RiskModel(self._evidence.on(day), day, self.policy.formation, self.policy.misses)


def fit_network(network: PlacedNetwork, policy: PlanPolicy, also: Callable[[History], None]) -> NetworkFit:
    """Fit a network, and give `also` each history while it is at hand."""
    digester, digests = Digester(network, policy), []
    for batch in digester.batches:
        histories = network.histories_of(batch)
        digests.append(digester.digest(histories))
        for history in histories:
            also(history)
    return NetworkFit(digester, digests)
