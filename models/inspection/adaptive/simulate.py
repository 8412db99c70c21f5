"""Many lives of the adaptive schedule beside the constant one, and the work that they take."""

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

_DISTINCT_INTERVALS = 40  # among a group's, where they are rounded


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
    """`figures.samples` of each group, with the constant schedule's beside the adaptive one's.

    `replicates` starts on a multiple of GROUP. Without `track_miles` there is only the expected life.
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
        # A last, short group still runs whole, so that its lives do not depend on how many are asked for.
        adaptive = figures.samples(line, lives(start))[: replicates.stop - start]
        yield np.concatenate([adaptive, np.broadcast_to(constant, adaptive.shape)], axis=2)


def lives_seconds(line: AgeingLine, guide: Guide, *, constant_mgt: float, lives: int) -> float:
    """Estimated time for so many side by side, were every interval near the shortest that the chart favours."""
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
