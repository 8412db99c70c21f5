"""The choices that a plan rests on."""

from dataclasses import dataclass

from models.inspection.cost import Prices
from models.inspection.formation import FormationCurve
from models.inspection.misses import PhysicalMisses
from models.track.history import HistoryPolicy


@dataclass(frozen=True)
class PlanPolicy(HistoryPolicy):
    formation: FormationCurve
    misses: PhysicalMisses  # its life is the prior of the calibration
    prices: Prices
    max_tests_per_year: int
    period_start_month: int
    # Ours, not the sources':
    least_interval_mgt: float
    twice_yearly_days: int
    recent_breaks: int
    recent_breaks_per_mile: float
    due_soon_days: int
