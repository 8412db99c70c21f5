"""A what-if's axle loads: their ratios, and the due dates and the years that follow from them."""

import numpy as np

from models.fracture.detail_fracture import DetailFracture
from models.numerics import DAYS_PER_YEAR, Floats
from models.planning.axle_loads import AxleRatios, formation_ratio, under_new_axles
from models.planning.due import RiskInterval
from models.planning.network_fit import NetworkFit
from models.planning.schedules import RiskSchedules, SteadyYear
from models.track.history import History
from scenarios import fatigue_initiation
from scenarios.core.faults import parse
from scenarios.inputs.detail_fracture import BASELINE_AXLE_TONS, DetailFractureInputs
from scenarios.inputs.measures import STRESS, metric
from scenarios.inputs.spectrum import stress_spectrum
from scenarios.plan.settings import PlanSettings
from scenarios.what_if.schema import AxleEffect, TrafficChange


def usual_axle_tons(settings: PlanSettings) -> float:
    """The network's mean axle load, as far as its settings say."""
    return _track(settings).axle_tons


def axle_effect(change: TrafficChange, settings: PlanSettings) -> AxleEffect | None:
    """The rate's ratio is for the synthetic steel of `fatigue-initiation`, whose example stands for the baseline."""
    if change.axle_tons is None:
        return None
    track, loads = _track(settings), (change.from_axle_tons or usual_axle_tons(settings), change.axle_tons)
    steel = parse(fatigue_initiation.FatigueInitiationInputs, fatigue_initiation.SCENARIO.example)
    fatigue = stress_spectrum(steel.spectrum), steel.sn_line.as_model(), metric(steel, "ultimate_strength", STRESS)
    rates = [formation_ratio(*fatigue, tons / BASELINE_AXLE_TONS) for tons in loads]
    lives = [DetailFracture(track.conditions()._replace(axle_tons=tons)).safe_life_mgt(*track.span()) for tons in loads]
    return AxleEffect(
        from_axle_tons=loads[0], axle_tons=loads[1], rate_ratio=rates[1] / rates[0], life_ratio=lives[1] / lives[0]
    )


def _track(settings: PlanSettings) -> DetailFractureInputs:
    return settings.growth if isinstance(settings.growth, DetailFractureInputs) else DetailFractureInputs()


class NewAxles:
    """`changes` has those of each segment, by its place in the fit.

    A segment with several takes the worst ratios from the earliest date, which is the safe reading.
    """

    def __init__(self, fit: NetworkFit, changes: dict[int, list[tuple[TrafficChange, AxleEffect]]]) -> None:
        self._fit, count = fit, len(fit.survey.coming)
        self.ratios, self._first_day = AxleRatios(np.ones(count), np.ones(count)), np.full(count, np.inf)
        for at, own in changes.items():
            if own:
                self.ratios.rate[at] = max(effect.rate_ratio for _, effect in own)
                self.ratios.life[at] = min(effect.life_ratio for _, effect in own)
                self._first_day[at] = min(change.day for change, _ in own)
        self.changed = (self.ratios.rate != 1) | (self.ratios.life != 1)
        self._intervals_mgt = np.full(count, np.inf)
        if self.changed.any() and fit.policy.schedule.kind != "chart":
            next_tests, rates = fit.schedules.next_tests, fit.schedules.next_defects_per_mgt
            heavier, ranks = under_new_axles(next_tests, fit.policy.schedule, rates, self.ratios)
            intervals_mgt = heavier.table.interval_mgt(np.nan_to_num(ranks), fit.schedules.last)
            self._intervals_mgt = np.where(self.ratios.life < 1, intervals_mgt, np.inf)

    def interval(self, at: int, history: History, had: RiskInterval) -> RiskInterval:
        """What is left of the old interval when the axles change is shortened in proportion. It is never lengthened."""
        assert history.now.traffic
        before = min(max(history.now.traffic.odometer.between(had.test_day, int(self._first_day[at]) - 1), 0), had.mgt)
        mgt = before + (had.mgt - before) * min(float(self._intervals_mgt[at]) / had.mgt, 1)
        return RiskInterval(had.test_day, mgt, min(had.shortest_mgt, mgt))

    def full_year(self, schedules: RiskSchedules, rates: Floats) -> SteadyYear:
        """A steady year under the network's schedule, with the new axles throughout."""
        if not self.changed.any():
            return schedules.year(schedules.ranks(self._fit.policy.schedule, rates), rates)
        heavier, ranks = under_new_axles(schedules, self._fit.policy.schedule, rates, self.ratios)
        return heavier.year(ranks, rates * self.ratios.rate)

    def next_year(self, rates: Floats) -> SteadyYear:
        """The same at the coming year's traffic, with the new axles for their share of that year."""
        steady = self._fit.schedules.steady
        share = np.clip(1 - (self._first_day - 1 - self._fit.network.as_of) / DAYS_PER_YEAR, 0, 1)
        old, new = steady.year(steady.ranks(self._fit.policy.schedule, rates), rates), self.full_year(steady, rates)
        return SteadyYear._make(one + share * (other - one) for one, other in zip(old, new, strict=True))

    def at_these_tests(self, schedules: RiskSchedules, tests_per_year: Floats, rates: Floats) -> SteadyYear:
        """A full year of evenly spaced tests."""
        if self.changed.any():
            schedules = schedules.with_lives(schedules.segments.life_mgt * self.ratios.life)
        return schedules.even_year(tests_per_year, rates * self.ratios.rate)
