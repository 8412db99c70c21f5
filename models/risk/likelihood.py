"""How likely the way in which each defect came to light is, under a set of constants. The method is our own.

Given that a defect came to light in a test interval, it either broke on some day of it, or was found at its end, small
or large. None of that depends on the segment's rate of defects.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from models.inspection.growth import size_after
from models.inspection.misses import PhysicalMisses
from models.numerics import DAYS_PER_YEAR, Floats, Ints, Mask
from models.risk.calibration import Calibration
from models.risk.constants import PRIOR_SPREADS, RiskConstants
from models.risk.curve_effects import log_life_ratio
from models.risk.evidence import Evidence, SeenDefects
from models.risk.flow import AfterTest, DefectFlow
from models.risk.hidden_defects import LARGE_FROM, Reading, hidden_defects
from models.risk.special_functions import expit, log_expit, logit

Kept = TypeVar("Kept")

_OTHER_CAUSES = 1e-3  # this share of defects break whatever the tests do, so that no one break rules out a long life
# A size counts for this share of an observation. Field sizes are crude, and there are so many more of them than of
# breaks that errors of even 10% would otherwise bias the life.
_SIZE_WEIGHT = 0.1
_LEAST_MGT = 1e-6
_LIFE_STEP = 0.1


class _Groups(NamedTuple):
    """The defects of one test interval on one part of its segment."""

    last: AfterTest
    interval_mgt: Floats
    annual_mgt: Floats
    log_life_ratio: Floats
    trend: Floats
    rise: Floats


class Likelihood:
    """For the defects that `chosen` marks. `spacing_mgt` is that at the start of each interval."""

    def __init__(
        self, evidence: Evidence, misses: PhysicalMisses, spacing_mgt: Floats, rates: Calibration, chosen: Mask
    ) -> None:
        self._misses, now = misses, evidence.segments
        interval, at_mgt, service, size_pct, in_curve = SeenDefects._make(each[chosen] for each in evidence.defects)
        curved = np.where(np.isnan(in_curve), now.curve_share[evidence.segment[interval]] > 0.5, in_curve == 1)
        keys, group = np.unique(2 * interval + curved, return_inverse=True)
        these, self.segment = keys // 2, evidence.segment[keys // 2]
        length, days = np.maximum(evidence.interval_mgt[these], _LEAST_MGT), evidence.interval_days[these]
        log_ratio = keys % 2 * log_life_ratio(now.curve_deg[self.segment])
        self._groups = _Groups(
            AfterTest(evidence.end_day[these] - days, spacing_mgt[these]),
            length,
            length * DAYS_PER_YEAR / days,
            log_ratio,
            rates.trend[these] ** np.exp(log_ratio),  # with a shorter life, breaks formed less long before finds
            rates.rise[these],
        )
        self._halfway_and_whole_mgt = np.array([length / 2, length])
        self._recent_outcomes: dict[RiskConstants, tuple[Floats, Floats, Floats]] = {}
        self._recent_readings: dict[RiskConstants, list[Reading]] = {}
        self.has_curves = bool(self._groups.log_life_ratio.any())
        self._broke_in = group[service]
        half_a_day = (length / days / 2)[group]  # a day's reading is that of its end
        after_mgt = np.maximum(at_mgt - (evidence.end_mgt - evidence.interval_mgt)[interval] - half_a_day, 0)
        self._broke_after_mgt = after_mgt[service]
        weight = self._groups.trend[group] * np.exp(self._groups.rise[group] * (after_mgt - length[group] / 2))
        self._break_weight = weight[service]

        growth = misses.growth
        sized = ~service & (size_pct > 0) & (growth.size_unit == "pct")
        is_large = size_pct >= size_after(growth, np.array(LARGE_FROM * growth.life_mgt))
        self.breaks, self.found, large, small = (
            np.bincount(group, kind, len(keys)) for kind in (service, ~service, sized & is_large, sized & ~is_large)
        )
        self.counts = np.concatenate(
            [np.ones(len(self._broke_in)), self.found, _SIZE_WEIGHT * large, _SIZE_WEIGHT * small]
        )

    def log_chances(self, constants: RiskConstants) -> Floats:
        """The log probability, or density, of each kind of outcome. `counts` says how often each happened."""
        # A fit also tries the constants for sizes on their own, and those change nothing else.
        of_the_flow = constants._replace(size_bias=0.0, size_sharpness=1.0)
        log_breaking, log_found, odds_of_large = _recalled(self._recent_outcomes, of_the_flow, self._outcomes)
        odds = constants.size_sharpness * odds_of_large + constants.size_bias
        log_large = log_expit(odds)
        return np.concatenate([log_breaking, log_found, log_large, log_large - odds])

    def life_scores(self, constants: RiskConstants, segments: int) -> tuple[Floats, Floats]:
        """Each segment's score and information for the logarithm of its life, from its share of breaks."""
        lives = (constants._replace(life_mgt=constants.life_mgt * np.exp(by)) for by in (0, _LIFE_STEP))
        odds, longer = (self._log_odds_of_a_break(self._flow(each, slice(None))) for each in lives)
        slope, share, seen = (longer - odds) / _LIFE_STEP, expit(odds), self.breaks + self.found
        score = np.bincount(self.segment, slope * (self.breaks - seen * share), segments)
        information = np.bincount(self.segment, slope**2 * seen * share * (1 - share), segments)
        return score.astype(float), information.astype(float)

    def _outcomes(self, constants: RiskConstants) -> tuple[Floats, Floats, Floats]:
        """The log density of each break, and each group's log probability of a find and log odds that one is large."""
        # It tries the scatter and the misses on their own too, and those change only the hidden defects.
        readings = _recalled(self._recent_readings, constants._replace(scatter=0.0, miss=0.0), self._readings)
        hidden = hidden_defects(self._misses, constants.scatter, constants.miss)
        found, large, broken, breaking = (reading(hidden) for reading in readings)
        found += _LEAST_MGT
        total, breaking = self._with_the_trend(broken) + found, self._break_weight * breaking + _OTHER_CAUSES
        share_large = np.clip(large / found, 1e-3, 1 - 1e-3)
        return np.log(breaking / total[self._broke_in]), np.log(found / total), logit(share_large)

    def _readings(self, constants: RiskConstants) -> list[Reading]:
        groups, at = self._groups, self._broke_in
        flow, last = self._flow(constants, slice(None)), AfterTest(groups.last.day[at], groups.last.spacing_mgt[at])
        return [
            *flow.found_for_any(groups.last, groups.interval_mgt),
            flow.broken_for_any(groups.last, self._halfway_and_whole_mgt),
            self._flow(constants, at).breaking_for_any(last, self._broke_after_mgt),
        ]

    def _log_odds_of_a_break(self, flow: DefectFlow) -> Floats:
        last, length = self._groups.last, self._groups.interval_mgt
        broken = self._with_the_trend(flow.broken_mgt(last, self._halfway_and_whole_mgt))
        return np.asarray(np.log(broken / (flow.found_mgt(last, length) + _LEAST_MGT)))

    def _flow(self, constants: RiskConstants, at: slice | Ints) -> DefectFlow:
        life_mgt = constants.life_mgt * np.exp(constants.curve_power * self._groups.log_life_ratio[at])
        hidden = hidden_defects(self._misses, constants.scatter, constants.miss)
        return DefectFlow(hidden, constants.winter, life_mgt, self._groups.annual_mgt[at])

    def _with_the_trend(self, broken_mgt: Floats) -> Floats:
        """Each interval's breaks, from those that a steady rate gives by its middle and by its end."""
        (halfway, whole), length, rise = broken_mgt, self._groups.interval_mgt, self._groups.rise
        # Later breaks formed at a higher rate. This integrates that by parts, with Simpson's rule.
        growth = np.exp(rise * length / 2)
        broken = self._groups.trend * (whole * growth - rise * length * (4 * halfway + whole * growth) / 6)
        return np.asarray(np.maximum(broken, 0) + _OTHER_CAUSES * length)


def _recalled(recent: dict[RiskConstants, Kept], key: RiskConstants, work_out: Callable[[RiskConstants], Kept]) -> Kept:
    """`work_out(key)`, which is remembered for about one step of a fit."""
    if key not in recent:
        if len(recent) == len(PRIOR_SPREADS):
            del recent[next(iter(recent))]
        recent[key] = work_out(key)
    return recent[key]
