"""A small plan loads none of the packages that take longer to import than it takes to make."""

import os
import subprocess
import sys

import pytest

from tests.service.stored import REPOSITORY

EXPORTS = sorted((REPOSITORY / "examples" / "synthetic-railroad").glob("*.csv"))
HEAVY = {"scipy", "numba", "pydantic_settings", "asyncio", "pyarrow", "rich", "sqlalchemy", "fastapi", "xlsxwriter"}
FOR_OTHER_OPTIONS = {"service.exports.plan_formats", "scenarios.plan.presentation"}
LISTING_MODULES = """
import atexit, sys, threading
from service.cli.main import main

threading.Thread(target=threading.Event().wait, daemon=True).start()  # so that no other process reads the files
atexit.register(lambda: print(*sys.modules, file=sys.stderr))
main()
"""


def plan(*options, **settings):
    """The finished command, and the modules that it loaded."""
    environment = {name: value for name, value in os.environ.items() if not name.upper().startswith("RAILCADENCE_")}
    command = [sys.executable, "-c", LISTING_MODULES, "plan", *EXPORTS, "--as-of", "2025-12-31", "--json", *options]
    ran = subprocess.run(command, env=environment | settings, capture_output=True, text=True, cwd=REPOSITORY)
    return ran, set(ran.stderr.splitlines()[-1].split())


@pytest.mark.parametrize("schedule", ["chart", "target"])
def test_a_small_plan_loads_no_heavy_package(schedule):
    ran, loaded = plan("--set", f"schedule.kind={schedule}")
    assert ran.returncode == 0, ran.stderr
    assert "numpy" in loaded
    assert not loaded & (HEAVY | FOR_OTHER_OPTIONS)


@pytest.mark.parametrize(
    ("name", "value", "refusal"),
    [("railcadence_max_upload_mb", "0.001", "MB"), ("RAILCADENCE_WORKERS", "many", "Error: RAILCADENCE_WORKERS")],
)
def test_a_plan_still_reads_any_setting_that_is_given(name, value, refusal):
    ran, _ = plan(**{name: value})
    assert ran.returncode == 2
    assert refusal in ran.stderr


def test_the_risk_models_tables_are_the_same_on_any_number_of_threads():
    """The commands give OpenBLAS one thread, and a program that calls `make_plan` may give it more."""
    script = """
import hashlib, pickle
from models.risk.discovery_lag import discovery_table
from models.risk.hidden_defects import hidden_defects
from scenarios.plan.settings import PlanSettings

misses = PlanSettings().policy().misses
print(hashlib.sha256(pickle.dumps([discovery_table(misses), hidden_defects(misses, 0.3, 0.1)])).hexdigest())
"""
    alone, threaded = (
        subprocess.check_output([sys.executable, "-c", script], env=os.environ | {"OPENBLAS_NUM_THREADS": threads})
        for threads in ("1", "4")
    )
    assert alone == threaded
