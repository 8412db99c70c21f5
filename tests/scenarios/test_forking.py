"""Work that is shared among forked processes. Each check runs in a new interpreter, since pytest has threads."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.live_server import eventually

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")

OPENING = "import os, signal, sys, threading, time; from scenarios.core.forking import mapped, meanwhile\n"


def start(script):
    command = [sys.executable, "-c", OPENING + script]
    root = Path(__file__).parents[2]
    return subprocess.Popen(command, cwd=root, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def printed(script):
    out, errors = start(script).communicate(timeout=100)
    return out.split() if out else errors


def test_answers_come_in_order_from_every_process():
    script = """
answers = mapped(lambda item: time.sleep(0.003) or (item, os.getpid()), range(333), 3)
with meanwhile(os.getpid, 2) as other:
    print([item for item, _ in answers] == list(range(333)), len({pid for _, pid in answers}), other() != os.getpid())
"""
    assert printed(script) == ["True", "3", "True"]


def test_the_parent_does_the_work_of_a_copy_that_is_slow():
    script = """
parent = os.getpid()
print(mapped(lambda item: item if os.getpid() == parent else time.sleep(1000), range(50), 2) == list(range(50)))
"""
    assert printed(script) == ["True"]


def test_a_copy_leaves_its_parents_output_and_tidying_alone():
    script = """
import atexit
atexit.register(print, "tidied")
sys.stdout = open(1, "w", closefd=False)
print("buffered")
with meanwhile(os.getpid, 2) as other:
    other()
    time.sleep(0.2)
"""
    assert printed(script) == ["buffered", "tidied"]


def test_a_process_with_another_thread_is_not_forked():
    script = """
threading.Thread(target=time.sleep, args=(100,), daemon=True).start()
print(mapped(lambda _: os.getpid(), range(200), 2) == [os.getpid()] * 200)
"""
    assert printed(script) == ["True"]


def test_an_error_in_a_copy_is_raised_in_the_parent():
    errors = printed("mapped(lambda item: time.sleep(0.05) or 1 / (item - 199), range(200), 2)")
    assert "ZeroDivisionError" in errors
    assert "In a copy of the process" in errors


def test_a_copy_that_dies_fails_the_work_and_does_not_shorten_it():
    work = "os.kill(os.getpid(), signal.SIGKILL) if item == 198 else time.sleep(0.05)"
    errors = printed(f"print(mapped(lambda item: {work}, range(200), 2))")
    assert "it may have run out of memory" in errors


def test_a_copy_ends_when_its_parent_is_killed():
    work = "print(os.getpid(), flush=True) if item == 10**6 - 1 else time.sleep(0.002)"
    script = f"mapped(lambda item: {work}, range(10**6), 2)"
    with start(script) as parent:
        copy = int(parent.stdout.readline())
        assert copy != parent.pid
        os.set_blocking(parent.stdout.fileno(), False)
        parent.kill()

        def has_closed_its_output():
            try:
                return os.read(parent.stdout.fileno(), 1) == b""
            except BlockingIOError:
                return False

        eventually(has_closed_its_output)


def test_a_plan_is_the_same_on_any_number_of_processes():
    script = """
from datetime import date
import numpy as np
from scenarios.core import forking
from scenarios.plan import judged_network
from scenarios.plan.make import make_plan
from scenarios.plan.settings import PlanSettings
from service.demo.network import as_records, random_segments
from service.demo.simulation import Truth

judged_network.SEGMENTS_PER_PROCESS, forks = 50, []
os.register_at_fork(before=lambda: forks.append(1))
original, received = judged_network.SegmentPlan.model_validate_json, []
judged_network.SegmentPlan.model_validate_json = lambda text: received.append(1) or original(text)
forking._those_ready = lambda coming: [next(each) for each in coming.values() if not received][:1]  # so that one comes
rng, day = np.random.default_rng(1), date(2025, 12, 31)
records = as_records(rng, *random_segments(rng, 110, last_day=day, years=2, ages_mgt=(100, 400)), Truth())
for kind in ("chart", "cheapest"):
    settings = PlanSettings.model_validate({"schedule": {"kind": kind}})
    alone, shared = (make_plan(records, day, settings, processes=each).model_dump_json() for each in (1, 2))
    print(alone == shared and bool(received), len(forks))
    received.clear()
"""
    assert printed(script) == ["True", "2", "True", "5"]
