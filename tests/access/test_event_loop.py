"""Nothing slow runs on the event loop: no model within a request, and no kernel's first compiling."""

import asyncio
import subprocess
import sys

import pytest

from scenarios.core.limits import Work
from scenarios.inputs import fracture_growth
from service.api.calculation_threads import CalculationThreads
from service.web.case_links import packed
from tests.access.keyed import in_this_process
from tests.access.too_much import with_fracture_model
from tests.service.stored import REPOSITORY

CASE = with_fracture_model(0.2)
GROWTH = CASE["miss_model"]["growth"]
EFFICIENCY = "/v1/calculations/detection-efficiency"
STUDY = {"calculation": "detection-efficiency", "request": CASE, "output": "net_efficiency.0"}

FIRST_RUNS = """
import sys
from scenarios.core.allowance import OverAllowanceError, allowance
from scenarios.core.limits import Limits
from scenarios.registry import CALCULATIONS

ran, loaded = set(), set(sys.modules)
for name, calculation in CALCULATIONS.items():
    for request in (calculation.example, *calculation.presets.values()):
        try:
            with allowance(0):
                inputs, work = calculation.admit(request, Limits())
        except OverAllowanceError:
            continue
        if work.closed_form:
            calculation.calculate(inputs).model_dump_json()
            ran.add(name)
assert "next-interval" in ran
print(*(name for name in set(sys.modules) - loaded if name.startswith(("numba", "scipy"))))
"""


def is_on_a_loop():
    try:
        return bool(asyncio.get_running_loop())
    except RuntimeError:
        return False


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with in_this_process(tmp_path_factory.mktemp("loop")) as client:
        client.put("/v1/networks/north", json={"growth": GROWTH}).raise_for_status()
        yield client


@pytest.mark.parametrize(
    ("method", "path", "body"),
    [
        ("POST", EFFICIENCY, CASE),
        ("POST", f"{EFFICIENCY}/batch", {"cases": [CASE]}),
        (
            "POST",
            "/v1/calculations/sensitivity",
            STUDY | {"ranges": [{"input": "interval_mgt", "minimum": 9, "maximum": 30}]},
        ),
        (
            "POST",
            "/v1/simulations/adaptive-schedule",
            {"preset": "mixed-freight", "track_miles": 35, "miss_model": CASE["miss_model"]},
        ),
        ("PUT", "/v1/networks/north", {"growth": GROWTH}),
        ("POST", "/v1/networks/north/plans", {}),
        ("GET", "/v1/networks", None),
        ("GET", "/v1/networks/north/status", None),
        ("GET", "/networks/north", None),
        ("GET", f"/calculators/detection-efficiency?case={packed(CASE)}", None),
    ],
    ids=lambda value: value[:40] if isinstance(value, str) else "",
)
def test_a_fracture_model_within_a_request_runs_in_a_thread(service, monkeypatch, method, path, body):
    run_model, on_the_loop = fracture_growth._curve_or_reason, []

    def watched(*arguments):
        on_the_loop.append(is_on_a_loop())
        return run_model(*arguments)

    monkeypatch.setattr(fracture_growth, "_curve_or_reason", watched)
    answer = service.request(method, path, json=body)
    assert answer.is_success, answer.text
    assert set(on_the_loop) == {False}


@pytest.mark.parametrize(
    ("work", "on_the_loop"),
    [(Work(1e-5, closed_form=True), True), (Work(1e-2, closed_form=True), False), (Work(1e-5), False)],
)
def test_only_a_quick_closed_form_is_calculated_on_the_loop(work, on_the_loop):
    assert asyncio.run(CalculationThreads().run(is_on_a_loop, work)) == on_the_loop


def test_what_runs_on_the_loop_loads_no_kernel_and_no_library_even_the_first_time():
    ran = subprocess.run([sys.executable, "-c", FIRST_RUNS], capture_output=True, text=True, cwd=REPOSITORY)
    assert (ran.stdout.strip(), ran.returncode) == ("", 0), ran.stderr
