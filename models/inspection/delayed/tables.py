"""Look-up tables for the kernels, computed once from a line and its policies and shared by all the replicates."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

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
from models.inspection.growth import mgt_to_exceed, size_after
from models.inspection.sizing import SizingError, pct_per_inch
from models.numerics import TOLERANCE, Floats, Ints
from models.sampling.alias import alias_table

# One byte keeps the table in the fastest cache. It is unsigned because Numba checks the sign of a signed index.
Epochs = NDArray[np.uint8]


class Curves(NamedTuple):
    """The exact growth and detection curves, for the rare draw that falls between a bin's bounds on the probability."""

    growth_mgt: Floats
    growth_sizes: Floats
    form: int
    sizes: Floats
    values: Floats
    ceiling: float


class Options(NamedTuple):
    """The options of `Line` that go beyond the report's model, in a form that a kernel can take."""

    sized_with_error: bool
    error_mean_in: float
    error_sd_in: float
    backlog_can_break: bool
    growth_log_sd: float
    # The ends of the stretches, and where those ends would be if the same defects were spread uniformly. Both are empty
    # if the line has no stretches.
    ends_mile: Floats
    even_ends_mile: Floats


class LineTables(NamedTuple):
    """A `Line` as numbers and arrays. Tonnages are readings of the growth clock (see `growth_clock_mgt`)."""

    track_miles: float
    years: int
    expected_defects: float
    clock_mgt: Floats
    onset_mgt: float  # no test finds a defect that has grown less
    life_mgt: float
    over_15_mgt: float
    over_25_mgt: float
    epoch_of_day: Ints
    day_of_tick: Ints  # the day on which the clock reaches each tick; a tick is an average day's growth
    ticks_per_mgt: float
    # Indexed by the day on which a defect forms:
    birth_table: Ints
    first_epoch: Epochs  # the first epoch in which a test could detect the defect
    gone_epoch: Epochs  # the first epoch that starts after it breaks
    break_day: Ints  # the day after the last if the defect outlasts the simulation
    # Indexed by bins of the tonnage for which a defect has grown:
    bins_per_mgt: float
    chance_bounds: Floats  # the least and the greatest chance of detection in each bin
    size_at_bin: Floats  # the size in %HA at the lower edge of each bin
    curves: Curves
    options: Options


class PolicyTables(NamedTuple):
    """The policies as arrays with a row for each. Numba would compile again for each length of a tuple of policies."""

    passes: Ints
    due_days: Ints  # each row is padded with zeros after its first `passes` entries
    miles_per_day: Floats
    chase_repairs: Ints
    followup_repairs: Ints
    # By day of the year:
    limit_mgt: Floats  # a defect that has grown no further may wait
    backlog_room: Ints
    limit_pct: Floats
    pct_per_inch: Floats  # the %HA for each inch of sizing error, at that size limit


def line_tables(line: Line) -> LineTables:
    """Compute the kernels' tables for a line."""
    births, clock = births_per_day(line), growth_clock_mgt(line)
    life = line.growth.life_mgt - TOLERANCE
    bin_mgt = min(line.growth.life_mgt, np.inf if line.growth_log_sd else float(clock[-1])) / CHANCE_BINS
    bounds = _chance_bounds(line, bin_mgt)
    findable = np.flatnonzero(bounds[:, 1] > 0)
    onset = findable[0] * bin_mgt if findable.size else life

    def day_reaching(mgt: float) -> Ints:
        return np.maximum(np.searchsorted(clock[1:], clock[:-1] + mgt), np.arange(line.days))

    epoch_of_day = np.arange(line.days + 1) * EPOCHS // line.days
    break_day, tick_mgt = day_reaching(life), float(clock[-1]) / line.days
    over_15, over_25 = (mgt_to_exceed(line.growth, size) + TOLERANCE for size in REPORTED_SIZES_PCT)
    return LineTables(
        track_miles=float(line.track_miles),
        years=line.years,
        expected_defects=float(births.sum()),
        clock_mgt=clock,
        onset_mgt=float(onset - TOLERANCE),
        life_mgt=life,
        over_15_mgt=over_15,
        over_25_mgt=over_25,
        epoch_of_day=epoch_of_day,
        day_of_tick=np.searchsorted(clock[1:], np.arange(line.days + 1) * tick_mgt),
        ticks_per_mgt=1 / tick_mgt,
        birth_table=alias_table(births),
        first_epoch=epoch_of_day[day_reaching(onset - TOLERANCE)].astype(np.uint8),
        gone_epoch=np.minimum(epoch_of_day[break_day] + 1, EPOCHS).astype(np.uint8),
        break_day=break_day,
        bins_per_mgt=1 / bin_mgt,
        chance_bounds=bounds,
        size_at_bin=size_after(line.growth, np.arange(CHANCE_BINS + 2, dtype=np.float64) * bin_mgt),
        curves=Curves(
            np.array(line.growth.mgt, dtype=float),
            np.array(line.growth.sizes, dtype=float),
            line.detection.form,
            np.array(line.detection.sizes, dtype=float),
            np.array(line.detection.values, dtype=float),
            float(line.detection.ceiling),
        ),
        options=_options(line),
    )


def policy_tables(line: Line, policies: Sequence[Policy]) -> PolicyTables:
    """Compute the kernels' tables for one or more policies on a line."""
    due = [due_days(policy, line.years) for policy in policies]
    passes = np.array([len(days) for days in due])
    followup = np.array([policy.followup_repairs_per_day for policy in policies])
    waivers = [(policy.warm, policy.cold) for policy in policies]
    sizes = [[waiver.size_limit_pct for waiver in pair] for pair in waivers]
    limits = np.array([[mgt_to_exceed(line.growth, size) for size in pair] for pair in sizes])
    head_area_in2 = (line.sizing_error or SizingError()).head_area_in2
    rates = np.array([[pct_per_inch(size, head_area_in2) for size in pair] for pair in sizes])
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
        limit_pct=np.array(sizes, dtype=float).take(season, axis=1),
        pct_per_inch=rates.take(season, axis=1),
    )


def _options(line: Line) -> Options:
    def ends(lengths: list[float]) -> Floats:
        running = np.cumsum([0.0, *lengths])
        return running / running[-1] * line.track_miles if lengths else np.empty(0)

    error = line.sizing_error or SizingError()
    heaviest = max((stretch.weight for stretch in line.stretches), default=1.0)
    return Options(
        sized_with_error=line.sizing_error is not None,
        error_mean_in=float(error.mean_in),
        error_sd_in=float(error.sd_in),
        backlog_can_break=line.backlog_can_break,
        growth_log_sd=float(line.growth_log_sd),
        ends_mile=ends([stretch.miles for stretch in line.stretches]),
        even_ends_mile=ends([stretch.miles * (stretch.weight / heaviest) for stretch in line.stretches]),
    )


def _chance_bounds(line: Line, bin_mgt: float) -> Floats:
    """The least and greatest probability of detection in each bin of growth.

    The probability is monotonic between landmarks, so a bin's extremes are at its edges or at landmarks inside it.
    """
    edges = chance_after(line.growth, line.detection, np.arange(CHANCE_BINS + 2, dtype=np.float64) * bin_mgt)
    least, greatest = np.minimum(edges[:-1], edges[1:]), np.maximum(edges[:-1], edges[1:])
    landmarks = landmarks_mgt(line.growth, line.detection)
    for side in (landmarks - TOLERANCE, landmarks + TOLERANCE):  # a table jumps at its first size
        bins = np.clip(side / bin_mgt, 0, CHANCE_BINS).astype(np.int64)  # the last bin takes all beyond
        chances = chance_after(line.growth, line.detection, side)
        np.minimum.at(least, bins, chances)
        np.maximum.at(greatest, bins, chances)
    return np.column_stack([least, greatest])
