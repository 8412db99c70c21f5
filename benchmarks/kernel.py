"""The event-driven kernel against the compiled day-by-day simulation: the default case, both policies, one core."""

import importlib
import sys
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from benchmarks.measuring import Ratio, by_turns, ratios, seconds
from scenarios.delayed_action.scenario import DelayedActionInputs, run_block
from tests.oracles import day_by_day

FAST_REPLICATES, PLAIN_REPLICATES = 5000, 80


def measure(yardstick: Path | None = None) -> Iterator[Ratio]:
    """`yardstick` is another day-by-day program, with a `simulate(replicates, delayed=...)` for the default case."""
    inputs = DelayedActionInputs(seed=1)
    rivals = [
        lambda: seconds(lambda: run_block(inputs, [0, FAST_REPLICATES], lambda: None)) / FAST_REPLICATES,
        lambda: seconds(lambda: day_by_day.simulate(day_by_day.Case(), PLAIN_REPLICATES, 1)) / PLAIN_REPLICATES,
    ]
    if yardstick:
        sys.path.append(str(yardstick.parent))
        other = importlib.import_module(yardstick.stem).simulate
        rivals.append(
            lambda: seconds(lambda: [other(PLAIN_REPLICATES, delayed=on) for on in (False, True)]) / PLAIN_REPLICATES
        )
    by_turns(1, *rivals)  # compiles them
    fast, plain, *others = by_turns(7, *rivals)
    detail = f"a replicate takes {median(fast) * 1e3:.3f} ms against {median(plain) * 1e3:.1f} ms"
    yield Ratio("Kernel's speed over the day-by-day simulation's", ratios(plain, fast), 12, True, detail)
    for times in others:
        detail = f"the yardstick takes {median(times) * 1e3:.1f} ms"
        yield Ratio("Kernel's speed over the yardstick's", ratios(times, fast), 12, True, detail)
        yield Ratio("Our day-by-day simulation's time over the yardstick's", ratios(plain, times), 1, False, detail)
