"""The fault campaign: python -m tests.campaign [--short] [--seed N] [DEPLOYMENT]...

It exits 1 unless every accepted job ended once, with the result of an undisturbed run. Linux only.
"""

import argparse
import os
import shutil
import tempfile
import time
from pathlib import Path

import pytest

from service.kernels import compile_kernels
from tests.campaign import embedded, scaled_out
from tests.campaign.workload import FULL, SHORT, draw_orders
from tests.live_server import forget_own_settings

DEPLOYMENTS = {"scaled-out": scaled_out, "embedded": embedded}

parser = argparse.ArgumentParser(prog="python -m tests.campaign", description="Run jobs on services that it breaks.")
parser.add_argument("names", nargs="*", metavar="DEPLOYMENT", help=f"{' or '.join(DEPLOYMENTS)}; both by default")
parser.add_argument("--short", action="store_true", help=f"{SHORT.jobs} jobs, as in the tests, and not {FULL.jobs}")
parser.add_argument("--seed", type=int, default=1, help="draws the jobs, and the faults' order, victims and lengths")
options = parser.parse_args()
if unknown := set(options.names) - set(DEPLOYMENTS):
    parser.error(f"no such deployment: {', '.join(unknown)}")

forget_own_settings()
compile_kernels()
form = SHORT if options.short else FULL
print(f"Seed {options.seed}, {os.cpu_count()} cores. Running {form.jobs} jobs undisturbed.", flush=True)
orders, failed = draw_orders(options.seed, form), False
for name in options.names or DEPLOYMENTS:
    folder, start = Path(tempfile.mkdtemp(prefix="railcadence-campaign-")), time.monotonic()
    print(f"\n{name}, with its logs in {folder} until it passes", flush=True)
    try:
        outcome = DEPLOYMENTS[name].campaign(folder, form, orders, options.seed)
    except pytest.skip.Exception as lack:
        raise SystemExit(f"The campaign {lack.msg}.") from None
    for label, count in (outcome.faults | outcome.counts).items():
        print(f"{count:6}  {label}")
    print(*outcome.wrongs, f"{'FAILED' if outcome.wrongs else 'Passed'} in {time.monotonic() - start:.0f} s", sep="\n")
    failed |= bool(outcome.wrongs)
    if not outcome.wrongs:
        shutil.rmtree(folder)
raise SystemExit(failed)
