"""Runs many lives of the adaptive schedule alongside a constant interval, and estimates how long that takes."""

from collections.abc import Callable, Iterator

import numpy as np

from models.inspection.adaptive import figures
from models.inspection.adaptive.lives import (
    GROUP,
    AgeingLine,
    Guide,
    Lives,
    constant_life,
    expected_life,
    sampled_lives,
    scheduler,
)
from models.inspection.misses import missed_fraction_seconds
from models.numerics import Floats

_DISTINCT_INTERVALS = 40  # roughly how many different intervals a group has at one step, if they are rounded


def paired_samples(
    line: AgeingLine,
    guide: Guide,
    *,
    constant_mgt: float,
    track_miles: float | None,
    seed: int,
    replicates: range,
    checkpoint: Callable[[], None],
) -> Iterator[Floats]:
    """Yield `figures.samples` for each group of lives, with those of a constant interval of `constant_mgt` appended.

    Each array is shaped (life, figure, 4): the adaptive schedule's numerator and denominator, then the constant one's.
    `replicates` must start at a multiple of GROUP. If `track_miles` is None, the only life is the expected one.
    `checkpoint` is called at each test of a sampled group, and can raise to cancel the run.
    """
    constant = figures.samples(line, constant_life(line, constant_mgt))
    read = scheduler(guide)

    def choose(previous: Floats, service: Floats, total: Floats) -> Floats:
        checkpoint()
        return read(previous, service, total)

    def lives(start: int) -> Lives:
        if track_miles is None:
            return expected_life(line, guide)
        return sampled_lives(line, guide, choose, track_miles=track_miles, seed=seed, group=start // GROUP)

    for start in replicates[::GROUP]:
        # A final partial group is still simulated in full, so that a life does not depend on how many were requested.
        adaptive = figures.samples(line, lives(start))[: replicates.stop - start]
        yield np.concatenate([adaptive, np.broadcast_to(constant, adaptive.shape)], axis=2)


def lives_seconds(line: AgeingLine, guide: Guide, *, constant_mgt: float, lives: int) -> float:
    """The estimated processor time in seconds to simulate a group of `lives` lives.

    It assumes that every interval is near the shortest that the scheduling chart normally gives. The constants come
    from our own timings.
    """
    chart = guide.chart
    favoured = min(chart.offset_mgt - chart.rounding_mgt, chart.cap_mgt, guide.max_interval_mgt or np.inf)
    pace = max(favoured, guide.min_interval_mgt)
    span = line.end_mgt - line.first_test_mgt
    distinct = min(lives, _DISTINCT_INTERVALS) if chart.rounding_mgt >= 0.5 else lives
    models = [line.misses, *([line.winter.misses] if line.winter and line.winter.misses else [])]
    step = 30e-6 + (10e-6 + 0.02e-6 * lives) * len(line.mix) + 0.8e-6 * lives
    step += sum(missed_fraction_seconds(model, np.full(distinct, pace)) for model in models)
    once = sum(missed_fraction_seconds(model, np.array([constant_mgt])) for model in models)
    return (span / pace + 1) * step + once + 1e-3 + 0.3e-6 * lives * line.years
