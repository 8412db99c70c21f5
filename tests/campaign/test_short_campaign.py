"""The fault campaign's short form. `python -m tests.campaign` runs the full one."""

import sys

import pytest

from tests.campaign import embedded, scaled_out
from tests.campaign.workload import SHORT, draw_orders

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's signals and namespaces")

SEED = 1


@pytest.fixture(scope="module")
def orders():
    return draw_orders(SEED, SHORT)


@pytest.mark.parametrize("deployment", [scaled_out, embedded], ids=["scaled out", "embedded"])
def test_every_accepted_job_ends_once_with_the_result_of_an_undisturbed_run(deployment, orders, tmp_path):
    outcome = deployment.campaign(tmp_path, SHORT, orders, SEED)
    assert outcome.wrongs == []
    assert [name for name, count in outcome.counts.items() if count == 0] == []  # or a fault hit nothing
