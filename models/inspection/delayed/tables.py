"""Everything that the kernels can look up in place of computing it, worked out once for all replicates."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from models.inspection.delayed.line import (
    REPORTED_SIZES_PCT,
    Line,
    Policy,
    births_per_day,
    due_days,
    growth_clock_mgt,
    is_cold,
)
from models.inspection.delayed.work import CHANCE_BINS, EPOCHS
from models.inspection.detection import chance_after, landmarks_mgt
from models.inspection.growth import mgt_to_exceed
from models.numerics import DAYS_PER_YEAR, TOLERANCE, Floats, Ints
from models.sampling.alias import alias_table


class Curves(NamedTuple):
    """The growth and detection curves, for the rare draw that the binned chances cannot settle."""

    growth_mgt: Floats
    growth_sizes: Floats
    form: int
    sizes: Floats
    values: Floats
    ceiling: float


class LineTables(NamedTuple):
    track_miles: float
    years: int
    expected_defects: float
    clock_mgt: Floats
    life_mgt: float
    over_15_mgt: float
    over_25_mgt: float
    epoch_of_day: Ints
    # By day of birth:
    birth_table: Ints
    first_epoch: Ints  # the first in which a test could find the defect
    gone_epoch: Ints  # the first that starts after its break
    break_year: Ints  # `years` if it outlasts the simulation
    # By tonnage grown:
    bins_per_mgt: float
    chance_bounds: Floats  # the least and the greatest chance of detection in each bin
    curves: Curves


class PolicyTables(NamedTuple):
    """A row for each policy. Arrays and not a tuple of policies, which Numba would compile anew for each length."""

    passes: Ints
    due_days: Ints  # the first `passes` of a row count
    miles_per_day: Floats
    chase_repairs: Ints
    followup_repairs: Ints
    # By day of the year:
    limit_mgt: Floats  # a defect that has grown no further may wait
    backlog_room: Ints


def line_tables(line: Line) -> LineTables:
    births, clock = births_per_day(line), growth_clock_mgt(line)
    life = line.growth.life_mgt - TOLERANCE
    bin_mgt = min(line.growth.life_mgt, float(clock[-1])) / CHANCE_BINS
    bounds = _chance_bounds(line, bin_mgt)
    findable = np.flatnonzero(bounds[:, 1] > 0)
    onset = findable[0] * bin_mgt if findable.size else life

    def day_reaching(mgt: float) -> Ints:
        return np.maximum(np.searchsorted(clock[1:], clock[:-1] + mgt), np.arange(line.days))

    epoch_of_day = np.arange(line.days + 1) * EPOCHS // line.days
    break_day = day_reaching(life)
    over_15, over_25 = (mgt_to_exceed(line.growth, size) + TOLERANCE for size in REPORTED_SIZES_PCT)
    return LineTables(
        track_miles=float(line.track_miles),
        years=line.years,
        expected_defects=float(births.sum()),
        clock_mgt=clock,
        life_mgt=life,
        over_15_mgt=over_15,
        over_25_mgt=over_25,
        epoch_of_day=epoch_of_day,
        birth_table=alias_table(births),
        first_epoch=epoch_of_day[day_reaching(onset - TOLERANCE)],
        gone_epoch=np.minimum(epoch_of_day[break_day] + 1, EPOCHS),
        break_year=break_day // DAYS_PER_YEAR,
        bins_per_mgt=1 / bin_mgt,
        chance_bounds=bounds,
        curves=Curves(
            np.array(line.growth.mgt, dtype=float),
            np.array(line.growth.sizes, dtype=float),
            line.detection.form,
            np.array(line.detection.sizes, dtype=float),
            np.array(line.detection.values, dtype=float),
            float(line.detection.ceiling),
        ),
    )


def policy_tables(line: Line, policies: Sequence[Policy]) -> PolicyTables:
    due = [due_days(policy, line.years) for policy in policies]
    passes = np.array([len(days) for days in due])
    followup = np.array([policy.followup_repairs_per_day for policy in policies])
    waivers = [(policy.warm, policy.cold) for policy in policies]
    limits = np.array([[mgt_to_exceed(line.growth, waiver.size_limit_pct) for waiver in pair] for pair in waivers])
    grace_days = np.array([[waiver.grace_days for waiver in pair] for pair in waivers])
    season = is_cold().astype(np.int64)
    return PolicyTables(
        passes=passes,
        due_days=np.array([np.pad(days, (0, passes.max() - len(days))) for days in due]),
        miles_per_day=np.array([policy.miles_per_day for policy in policies], dtype=float),
        chase_repairs=np.array([policy.chase_repairs_per_day for policy in policies]),
        followup_repairs=followup,
        limit_mgt=limits.take(season, axis=1) + TOLERANCE,
        backlog_room=grace_days.take(season, axis=1) * followup[:, None],
    )


def _chance_bounds(line: Line, bin_mgt: float) -> Floats:
    """Between landmarks the chance runs one way, so a bin's extremes lie at its edges or its landmarks."""
    edges = chance_after(line.growth, line.detection, np.arange(CHANCE_BINS + 2, dtype=np.float64) * bin_mgt)
    least, greatest = np.minimum(edges[:-1], edges[1:]), np.maximum(edges[:-1], edges[1:])
    landmarks = landmarks_mgt(line.growth, line.detection)
    for side in (landmarks - TOLERANCE, landmarks + TOLERANCE):  # a table jumps at its first size
        bins = np.clip(side / bin_mgt, 0, CHANCE_BINS).astype(np.int64)  # the last bin takes all beyond
        chances = chance_after(line.growth, line.detection, side)
        np.minimum.at(least, bins, chances)
        np.maximum.at(greatest, bins, chances)
    return np.column_stack([least, greatest])
