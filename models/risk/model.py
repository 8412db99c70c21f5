"""A network's risk model: the one fit behind its forecast, its due dates by risk and their comparison.

docs/risk-model.md has the method, which is our own. Tonnages are in MGT.
"""

import math
from dataclasses import replace

import numpy as np

from models.inspection.formation import FormationCurve
from models.inspection.misses import PhysicalMisses
from models.numerics import DAYS_PER_YEAR, Floats, Ints
from models.risk.calibration import calibrate
from models.risk.constants import LIFE, RiskConstants, constants_at
from models.risk.curve_effects import fit_curve_rate, log_life_ratio
from models.risk.discovery_lag import discovery_table
from models.risk.evidence import Evidence
from models.risk.fitting import fit_constants, pooled_lives
from models.risk.flow import AfterTest, DefectFlow
from models.risk.hidden_defects import HiddenDefects, hidden_defects
from models.risk.likelihood import Likelihood

BREAKS_BY_LIFE = 1.7  # at usual intervals, breaks fall about as this power of the life

_MOST_INTERVALS = 3000  # beyond so many with defects, the constants are fitted on an even sample of the segments
_TESTS_REMEMBERED = 4  # what an earlier test missed has nearly all been found or broken since


class RiskModel:
    """Fitted to the evidence known on `day`. Its arrays have one value for each segment."""

    def __init__(self, evidence: Evidence, day: int, formation: FormationCurve, misses: PhysicalMisses) -> None:
        self.day, self._formation, self._misses, self.discovery = day, formation, misses, discovery_table(misses)
        now = evidence.segments
        self.curve_rate = fit_curve_rate(evidence, formation, self.discovery, misses.growth.life_mgt)
        in_curves = now.curve_share * self.curve_rate.at(now.curve_deg)
        weight = 1 - now.curve_share + in_curves
        self.evidence = evidence = replace(evidence, weighted_miles=now.miles * weight)
        self.prior = self.constants = RiskConstants(misses.growth.life_mgt)
        self.calibration = calibrate(evidence, formation, self.discovery, self.prior.life_mgt)

        spacing_mgt, _ = self._spacings(np.full(len(now.miles), self.calibration.life_mgt))
        on = evidence.segment[evidence.defects.interval]
        every = max(1, math.ceil(np.count_nonzero(evidence.breaks + evidence.found) / _MOST_INTERVALS))
        sample = Likelihood(evidence, misses, spacing_mgt, self.calibration, on % every == 0)
        self.fit = fit_constants(sample, self.prior, self.calibration.life_mgt)
        whole = sample if every == 1 else Likelihood(evidence, misses, spacing_mgt, self.calibration, on >= 0)
        score, information = whole.life_scores(constants_at(self.fit.vector), len(now.miles))
        self.own_lives = own = pooled_lives(*(each * bool(self.calibration.breaks) for each in (score, information)))
        self.fit.vector[LIFE] += own.common * (every > 1)
        self.fit.covariance[LIFE, LIFE] += own.common_variance
        self.constants = constants_at(self.fit.vector)

        # One life stands for a segment's two parts: that which gives it as many breaks.
        more_breaks = np.exp(-BREAKS_BY_LIFE * self.constants.curve_power * log_life_ratio(now.curve_deg))
        by_curves = (1 + in_curves / weight * (more_breaks - 1)) ** (-1 / BREAKS_BY_LIFE)
        self.life_mgt: Floats = self.constants.life_mgt * np.exp(own.shift) * by_curves
        self.life_spread = own.shift_spread  # of its logarithm, given the network's life
        _, self.spacing_mgt = self._spacings(self.life_mgt)  # after its last test; NaN with fewer than two

    def flow(self, segments: Ints | slice = slice(None)) -> DefectFlow:
        """The flow of defects on these segments, at the coming year's traffic."""
        return self._flow(self.life_mgt[segments], np.nan_to_num(self.evidence.segments.coming_mgt[segments]))

    def defects_per_mgt(self, at_mgt: Floats) -> Floats:
        """The rate at which defects form on each segment when its odometer reads `at_mgt`. NaN with no forecast."""
        now, fit = self.evidence.segments, self.calibration
        rates = self.evidence.rates(self._formation, np.arange(len(at_mgt)), at_mgt, now.now_mgt, now.now_mgt + 1)
        return np.where(np.isnan(now.annual_mgt), np.nan, fit.mean) * fit.weigh(rates)

    @property
    def hidden(self) -> HiddenDefects:
        """The tables for the network's scatter and misses."""
        return hidden_defects(self._misses, self.constants.scatter, self.constants.miss)

    def _flow(self, life_mgt: Floats, annual_mgt: Floats) -> DefectFlow:
        return DefectFlow(self.hidden, self.constants.winter, life_mgt, annual_mgt)

    def _spacings(self, life_mgt: Floats) -> tuple[Floats, Floats]:
        """The spacing at the start of each interval, and after each segment's last test."""
        evidence, on = self.evidence, self.evidence.segment
        flow = self._flow(life_mgt[on], evidence.interval_mgt * DAYS_PER_YEAR / evidence.interval_days)
        is_first, before = np.diff(on, prepend=-1) != 0, evidence.before_mgt
        for _ in range(_TESTS_REMEMBERED):
            after = flow.tested_after(AfterTest(evidence.end_day, before), evidence.interval_mgt).spacing_mgt
            before = np.where(is_first, evidence.before_mgt, np.roll(after, 1))
        latest, is_last = np.full(len(life_mgt), np.nan), np.roll(is_first, -1)
        latest[on[is_last]] = after[is_last]
        return before, latest
