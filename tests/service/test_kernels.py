"""Compiling ahead."""

import json
import subprocess
import sys

import pytest

from tests.live_server import railcadence

# Whether each kernel that no other calls has run. In a process of its own, since other tests run kernels in this one.
LIST_KERNELS = """
import importlib, json, pkgutil
import models
from numba.core.dispatcher import Dispatcher
from scenarios.registry import SCENARIOS
from service.kernels import reach_kernels

for name in SCENARIOS:
    reach_kernels(name)
modules = [importlib.import_module(found.name) for found in pkgutil.walk_packages(models.__path__, "models.")]
kernels = {each for module in modules for each in vars(module).values() if isinstance(each, Dispatcher)}
called = {id(each.py_func.__globals__.get(name)) for each in kernels for name in each.py_func.__code__.co_names}
print(json.dumps({f"{k.__module__}.{k.__name__}": bool(k.signatures) for k in kernels if id(k) not in called}))
"""

LOAD_IN_TWO_THREADS = """
import importlib, sys, time
from concurrent.futures import ThreadPoolExecutor
import models.inspection.delayed.line

with ThreadPoolExecutor() as pool:
    first = pool.submit(importlib.import_module, "models.fracture.compiled")
    while "numba" not in sys.modules:
        time.sleep(0.001)
    importlib.import_module("models.inspection.delayed.passes")
    first.result()
print("loaded")
"""


def test_one_thread_can_load_its_kernels_while_another_is_loading_numba():
    assert subprocess.check_output([sys.executable, "-c", LOAD_IN_TWO_THREADS], text=True) == "loaded\n"


@pytest.mark.long
def test_examples_and_presets_reach_every_kernel_so_that_none_is_left_to_compile_later():
    reached = json.loads(subprocess.check_output([sys.executable, "-c", LIST_KERNELS]))
    assert reached["models.inspection.delayed.passes.run_replicates"]
    assert [name for name in reached if not reached[name]] == []


def test_any_command_keeps_kernels_in_a_folder_for_this_state_of_the_models(tmp_path):
    assert railcadence("db", "upgrade", "--data-dir", tmp_path, env={"NUMBA_CACHE_DIR": str(tmp_path)}).returncode == 0
    assert len(list(tmp_path.glob("kernels-*"))) == 1
