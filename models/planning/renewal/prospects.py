"""The defects and breaks that each cell of rail will have in the coming years, as it is and if it were new.

A segment's cells add up to the steady year that its plan gives it. Its rail then ages along the formation curve, at the
coming year's traffic, and each defect keeps the chance of breaking that it has now.
"""

from typing import NamedTuple

import numpy as np

from models.numerics import Floats
from models.planning.network_fit import NetworkFit
from models.planning.renewal.choosing import BOTH_RAILS, RenewalJob
from models.planning.schedules import SteadyYear
from models.risk.bad_stretches import CellCounts, CellFactors, cell_factors
from models.risk.curve_effects import log_life_ratio
from models.risk.evidence import formation_rate
from models.risk.model import BREAKS_BY_LIFE
from models.track.rail_cells import RailCells

_MOMENTS = (np.arange(4) + 0.5) / 4  # of the time for which a rail was watched, at which its rate is taken


class Yearly(NamedTuple):
    """For each year of the horizon."""

    defects: Floats
    breaks: Floats
    usd: Floats  # of repairs, delay and derailments


class JobOutlook(NamedTuple):
    """A job's rail in each year from now if it is left, and in each year from its laying if it is replaced."""

    old: Yearly
    new: Yearly
    variance: float  # of its rate within its segment, over the square


class SegmentProspects:
    """`year` has the steady years of all the segments, and `at` is this one's place among them."""

    def __init__(
        self, fit: NetworkFit, year: SteadyYear, at: int, cells: RailCells, factors: CellFactors, years: int
    ) -> None:
        model, prices, self.cells, self._factors = fit.model, fit.schedules.steady.prices, cells, factors
        now = model.evidence.segments
        # Defects come to light about one life after they form.
        carried_mgt = np.nan_to_num(now.coming_mgt[at]) * (np.arange(years) + 0.5) - model.calibration.life_mgt
        # By portion of rail and year. New rail is never taken as worse than the old, whose age may be unknown.
        self._old = _rate_at(fit, now.now_mgt[at] + carried_mgt - cells.new_at_mgt[:, None])
        self._new = np.minimum(_rate_at(fit, carried_mgt), self._old)

        tangent, curved = _rail_miles(fit, cells)
        more_breaks = np.exp(-BREAKS_BY_LIFE * model.constants.curve_power * log_life_ratio(cells.curve_deg))
        first_year = self._old[cells.portion, 0] * factors.mean
        self._defects, self._breaks = (
            weight * total / max(float((weight * first_year).sum()), 1e-300)
            for weight, total in (
                (tangent + curved, year.defects[at]),
                (tangent + curved * more_breaks, year.breaks[at]),
            )
        )
        self._breaks = np.minimum(self._breaks, self._defects)
        self._usd = (self._defects - self._breaks) * prices.detected_usd[at] + self._breaks * prices.break_usd[at]

    def breaks_avoided(self) -> Floats:
        """By rail and cell, over the horizon, if it is replaced now."""
        return np.asarray(self._breaks * self._avoided(np.ones(self._old.shape[1])))

    def usd_saved(self, discounts: Floats) -> Floats:
        """The same in dollars, with each year's discount factor."""
        return np.asarray(self._usd * self._avoided(discounts))

    def ageing(self) -> float:
        """The segment's breaks over the horizon, in units of its first year's."""
        weights = self._breaks * self._factors.mean
        first, total = ((weights * rate[self.cells.portion]).sum() for rate in (self._old[:, 0], self._old.sum(axis=1)))
        return float(total / first) if first > 0 else 0.0

    def of_job(self, job: RenewalJob) -> JobOutlook:
        """What one job's rail will do."""
        cells = slice(job.start, job.stop)
        where = slice(None) if job.rails == BOTH_RAILS else slice(job.rails, job.rails + 1), cells
        portion, (mean, spread) = self.cells.portion[where], (each[where] for each in self._factors)
        old, new = (
            Yearly(*(np.einsum("c,rcy->y", each[cells], rate) for each in (self._defects, self._breaks, self._usd)))
            for rate in (self._old[portion] * mean[..., None], self._new[portion])
        )
        # Neighbouring cells share their state, so their errors are added as if they were one.
        weights = self._old[portion, 0] * self._defects[cells]
        return JobOutlook(old, new, float((weights * spread).sum() / (weights * mean).sum()) ** 2)

    def _avoided(self, weights: Floats) -> Floats:
        portion = self.cells.portion
        return np.asarray((self._old @ weights)[portion] * self._factors.mean - (self._new @ weights)[portion])


def network_prospects(
    fit: NetworkFit, year: SteadyYear, segments: list[RailCells], cell_miles: float, years: int
) -> list[SegmentProspects]:
    """One for each segment, in track order."""
    factors = cell_factors([CellCounts(_expected(fit, cells), cells.defects) for cells in segments], cell_miles)
    return [
        SegmentProspects(fit, year, at, *each, years) for at, each in enumerate(zip(segments, factors, strict=True))
    ]


def _expected(fit: NetworkFit, cells: RailCells) -> Floats:
    """By rail and cell, the defects that the network's rate would have given while they were being counted."""
    first, last = cells.watched_mgt
    since = np.clip(cells.laid_at_mgt, first, last)[:, None]
    ages = since + (last - since) * _MOMENTS - cells.new_at_mgt[:, None] - fit.model.calibration.life_mgt / 2
    a_mile = (_rate_at(fit, ages) * (last - since)).mean(axis=1)
    return np.asarray(a_mile[cells.portion] * sum(_rail_miles(fit, cells)))


def _rail_miles(fit: NetworkFit, cells: RailCells) -> tuple[Floats, Floats]:
    """For one rail of each cell, the miles of tangent track that would form as many defects as each of its parts."""
    half = cells.miles / 2
    return half * (1 - cells.curved_share), half * cells.curved_share * fit.model.curve_rate.at(cells.curve_deg)


def _rate_at(fit: NetworkFit, age_mgt: Floats) -> Floats:
    """The network's defects per mile per MGT at each age. An age of NaN gets its mean rate."""
    calibration = fit.model.calibration
    by_age = calibration.curve_scale * formation_rate(fit.policy.formation, np.nan_to_num(age_mgt))
    return np.where(np.isnan(age_mgt), np.nan_to_num(calibration.defects_per_mile_mgt), by_age)
