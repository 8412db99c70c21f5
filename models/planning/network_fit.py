"""A network's risk model and schedules, fitted in one pass over its segments. The plan and the decisions share it."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

from models.days import year_end
from models.planning.network_schedules import NetworkSchedules, NetworkSurvey, SegmentSurvey, survey_segment
from models.planning.policy import PlanPolicy
from models.risk import backtest
from models.risk.evidence import NetworkEvidence
from models.risk.model import RiskModel
from models.risk.outlook import outlook
from models.risk.segment_evidence import SegmentEvidence, segment_evidence
from models.track.curved_stretches import CurvedStretches
from models.track.history import History
from models.track.placed_network import PlacedNetwork


class SegmentDigest(NamedTuple):
    """All that the fit needs of one history. Histories are slow to build and too large to keep."""

    survey: SegmentSurvey
    evidence: SegmentEvidence


class Digester:
    """Digests a network's histories, in any order, and then joins the digests."""

    def __init__(self, network: PlacedNetwork, policy: PlanPolicy) -> None:
        self.network, self.policy, self._curves = network, policy, CurvedStretches(network)
        self.past_years = backtest.testable_years(network.first_day, network.as_of)
        self._days = [*(year_end(year - 1) for year in self.past_years), network.as_of]

    def digest(self, history: History) -> SegmentDigest:
        """The digest of one segment that is in force."""
        survey = survey_segment(history, self.network.as_of, self.policy)
        planned_mgt = None if math.isnan(survey.facts.chart_mgt) else survey.facts.chart_mgt
        return SegmentDigest(survey, segment_evidence(history, self._curves.on(history.now), self._days, planned_mgt))

    def joined(self, digests: Sequence[SegmentDigest]) -> "NetworkFit":
        """The fit to the digests of all the segments, in track order."""
        sizes_pct = self.network.records.defects.size_pct
        evidence = NetworkEvidence([each.evidence for each in digests], self._days, sizes_pct)
        return NetworkFit(self, NetworkSurvey([each.survey for each in digests]), evidence)


class NetworkFit:
    """The model is fitted when it is first asked for."""

    def __init__(self, digester: Digester, survey: NetworkSurvey, evidence: NetworkEvidence) -> None:
        self.network, self.policy, self._past_years = digester.network, digester.policy, digester.past_years
        self.survey, self._evidence = survey, evidence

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
    for history in network.histories():
        digests.append(digester.digest(history))
        also(history)
    return digester.joined(digests)
