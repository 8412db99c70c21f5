"""Many lines priced at once must cost what each does alone, which the validation cases hold to the paper."""

from dataclasses import astuple, replace

import numpy as np
import pytest

from models.inspection.cost import LIU_2014, cost_rates, cost_rates_on_each, unit_costs


@pytest.mark.parametrize("prices", [LIU_2014, replace(LIU_2014, defect_delay=500.0, extra_derailment_usd=1e5)])
def test_rates_on_many_lines_are_those_on_each(prices):
    traffic = np.geomspace(1e-6, 1000, 50)
    one_by_one = [astuple(cost_rates(unit_costs(mgt, prices))) for mgt in traffic.tolist()]
    assert np.transpose(astuple(cost_rates_on_each(traffic, prices))) == pytest.approx(np.array(one_by_one), rel=1e-14)
