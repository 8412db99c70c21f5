"""Estimates of the processor time and the memory that one replicate needs, as formulas on the inputs.

Jobs are divided into blocks by these estimates and never by measured time, so that a result does not depend on the
speed of the machine.
"""

from collections.abc import Sequence

import numpy as np

from models.inspection.delayed.line import Line, Policy, growth_clock_mgt
from models.inspection.detection import chance_after, landmarks_mgt
from models.inspection.formation import defects_per_mile_between
from models.numerics import DAYS_PER_YEAR

# The simulated time is cut into this many epochs, each with a bit set of the defects then in the rail.
EPOCHS = 64

# The probability of detection has a lower and an upper bound in each of this many bins of growth. It is computed
# exactly only for a random draw that falls between the two.
CHANCE_BINS = 1024

# Fitted on the machine that docs/benchmarks.md names. Changing them changes the size of blocks, and so the
# last digits of results: raise the simulation's model version with them.
_DEFECT_SECONDS = 12e-9
_VISIT_SECONDS = 7e-9
_EXACT_CHANCE_SECONDS = 1e-6
_CAR_DAY_SECONDS = 15e-9
_WORD_SECONDS = 2e-9
_POLICY_YEAR_SECONDS = 0.4e-6
# For each defect, with the options that add to the work:
_SIZING_SECONDS = 30e-9
_SCATTER_SECONDS = 50e-9
_CLUSTER_SECONDS = 2e-9
_RISK_SECONDS = 10e-9  # under each policy


def expected_defects(line: Line) -> float:
    """The expected number of defects that form on the whole line in all the years. Orringer et al. 1999, eq. 1."""
    ages = line.rail_age_mgt + np.array([0, line.years * line.annual_mgt])
    return line.track_miles * float(defects_per_mile_between(line.formation, ages)[0])


def replicate_bytes(line: Line) -> float:
    """The estimated memory in bytes for the defects of one replicate."""
    return expected_defects(line) * (
        8 + 2 + (EPOCHS + 2) / 8 + 8 * bool(line.sizing_error) + 10 * bool(line.growth_log_sd)
    )


def replicate_seconds(line: Line, policies: Sequence[Policy]) -> float:
    """The estimated processor time in seconds for one replicate of all the policies."""
    return forming_seconds(line) + sum(policy_seconds(line, policies))


def forming_seconds(line: Line) -> float:
    """The estimated processor time in seconds to generate one replicate's defects, which its policies share."""
    forming = _DEFECT_SECONDS + _SIZING_SECONDS * bool(line.sizing_error) + _SCATTER_SECONDS * bool(line.growth_log_sd)
    forming += _CLUSTER_SECONDS * bool(line.stretches)
    return 1e-6 + expected_defects(line) * forming


def policy_seconds(line: Line, policies: Sequence[Policy]) -> list[float]:
    """The estimated processor time in seconds for each policy in one replicate, once the defects exist."""
    defects = expected_defects(line)
    # A search has thousands of policies, but few distinct combinations of the settings that affect the time.
    kinds = [(len(policy.test_start_days), policy.miles_per_day, policy.chase_repairs_per_day) for policy in policies]
    seconds = {kind: _passes_seconds(line, defects, *kind) for kind in set(kinds)}
    return [seconds[kind] for kind in kinds]


def _passes_seconds(line: Line, defects: float, tests_per_year: int, miles_per_day: float, chase_repairs: int) -> float:
    days_to_cover = np.ceil(line.track_miles / miles_per_day)
    passes = line.years * tests_per_year
    car_days = passes * days_to_cover + defects / chase_repairs
    if car_days > line.days:
        passes, car_days = max(1, round(passes * line.days / car_days)), line.days
    # A defect is visited on each pass until it is detected, and also in the epochs in which it appears and disappears.
    mgt_between = growth_clock_mgt(line)[DAYS_PER_YEAR] * line.years / passes
    grown = (np.arange(passes) + 0.5) * mgt_between
    landmarks = landmarks_mgt(line.growth, line.detection)
    at_landmarks = chance_after(line.growth, line.detection, landmarks)
    onset = landmarks[max(0, int(np.argmax(at_landmarks > 0)) - 1)]
    chances = chance_after(line.growth, line.detection, grown[(grown >= onset) & (grown < line.growth.life_mgt)])
    visits = 1 + passes / EPOCHS + float(np.cumprod(1 - chances).sum())
    unsettled = np.abs(np.diff(at_landmarks)).sum() / CHANCE_BINS
    return float(
        defects * visits * (_VISIT_SECONDS + unsettled * _EXACT_CHANCE_SECONDS)
        + car_days * _CAR_DAY_SECONDS
        + passes * defects / 64 * _WORD_SECONDS
        + line.years * _POLICY_YEAR_SECONDS
        + defects * _RISK_SECONDS * line.waiting_has_risks
    )
