"""Runs the benchmarks, and exits 1 if one misses its goal: python -m benchmarks [NAME]..."""

import argparse
import importlib
import os
import platform
from pathlib import Path

from service.kernel_cache import use_kernel_cache

NAMES = (
    *("released", "plan", "stored", "pages", "crowded", "overload"),
    *("kernel", "fracture", "search", "budget", "schedules", "itinerary", "throughput"),
    *("queue", "memory", "scaling", "history", "shard_cost"),
)

parser = argparse.ArgumentParser(prog="python -m benchmarks", description="Run on an otherwise idle machine.")
parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(NAMES)}; all by default")
parser.add_argument("--yardstick", type=Path, help="another day-by-day simulator to time in the `kernel` benchmark")
parser.add_argument("--segments", type=int, help="a smaller network, for a quick try of the `overload` benchmark")
parser.add_argument("--network", type=Path, help="a folder of real segments and junctions, for `itinerary`")
options = parser.parse_args()
if unknown := set(options.names) - set(NAMES):
    parser.error(f"no such benchmark: {', '.join(unknown)}")

use_kernel_cache()
print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
missed = 0
for name in options.names or NAMES:
    arguments = {"kernel": [options.yardstick], "overload": [options.segments], "itinerary": [options.network]}.get(
        name, []
    )
    for measurement in importlib.import_module(f"benchmarks.{name}").measure(*arguments):
        print(measurement, flush=True)
        missed += not measurement.met
raise SystemExit(1 if missed else 0)
