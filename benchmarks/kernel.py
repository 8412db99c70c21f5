"""Compares the delayed-action kernel with a compiled day-by-day simulation, on the default inputs and one core."""

import importlib
import sys
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from benchmarks.measuring import Measurement, interleaved, ratios, seconds
from scenarios.delayed_action.scenario import DelayedActionInputs, run_block
from tests.oracles import day_by_day

FAST_REPLICATES, PLAIN_REPLICATES = 5000, 80


def measure(yardstick: Path | None = None) -> Iterator[Measurement]:
    """`yardstick` is an optional third simulator: a Python file with `simulate(replicates, delayed=...)`."""
    inputs = DelayedActionInputs(seed=1)
    variants = [
        lambda: seconds(lambda: run_block(inputs, [0, FAST_REPLICATES], lambda: None)) / FAST_REPLICATES,
        lambda: seconds(lambda: day_by_day.simulate(day_by_day.Case(), PLAIN_REPLICATES, 1)) / PLAIN_REPLICATES,
    ]
    if yardstick:
        sys.path.append(str(yardstick.parent))
        other = importlib.import_module(yardstick.stem).simulate
        variants.append(
            lambda: seconds(lambda: [other(PLAIN_REPLICATES, delayed=on) for on in (False, True)]) / PLAIN_REPLICATES
        )
    interleaved(1, *variants)  # a first round compiles the kernels
    fast, plain, *others = interleaved(7, *variants)
    detail = f"a replicate takes {median(fast) * 1e3:.3f} ms against {median(plain) * 1e3:.1f} ms"
    yield Measurement("Kernel's speed, relative to the day-by-day simulation", ratios(plain, fast), 12, True, detail)
    for times in others:
        detail = f"the yardstick takes {median(times) * 1e3:.1f} ms"
        yield Measurement("Kernel's speed, relative to the yardstick", ratios(times, fast), 12, True, detail)
        yield Measurement(
            "Our day-by-day simulation's time, relative to the yardstick", ratios(plain, times), 1, False, detail
        )
