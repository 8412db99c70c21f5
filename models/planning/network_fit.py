"""A network's risk model and schedules, fitted in one pass over its segments. The plan and the decisions share it."""

from collections.abc import Callable, Iterator

from models.days import year_end
from models.planning.network_schedules import NetworkSchedules, NetworkSurvey
from models.planning.policy import PlanPolicy
from models.risk import backtest
from models.risk.evidence import EvidenceGatherer
from models.risk.model import RiskModel
from models.risk.outlook import outlook
from models.track.history import History
from models.track.placed_network import PlacedNetwork


class NetworkFit:
    """Histories are slow to build and too large to keep, so `also` is given each one while it is at hand."""

    def __init__(
        self, network: PlacedNetwork, policy: PlanPolicy, also: Callable[[History], None] | None = None
    ) -> None:
        self.network, self.policy, day = network, policy, network.as_of
        self._past_years = backtest.testable_years(network.first_day, day)
        self._evidence = EvidenceGatherer(network, [*(year_end(year - 1) for year in self._past_years), day])
        self.survey = NetworkSurvey(day, policy)
        for history in network.histories():
            self._evidence.add(history, self.survey.add(history))
            if also:
                also(history)
        self.model = self._model_on(day)
        self.schedules = NetworkSchedules(self.survey, self.model, policy)

    def past_scores(self) -> Iterator[backtest.YearScore | None]:
        """How the forecast would have fared in each past year that the records can test."""
        for year in self._past_years:
            yield backtest.score_year(year, outlook(self._model_on(year_end(year - 1))), self._evidence)

    def _model_on(self, day: int) -> RiskModel:
        return RiskModel(self._evidence.on(day), day, self.policy.formation, self.policy.misses)
