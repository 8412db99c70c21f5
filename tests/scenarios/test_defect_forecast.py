"""`defect-forecast` against closed forms."""

import math

import numpy as np
import pytest

from models.inspection.forecast import ideal_interval_mgt
from models.inspection.formation import MIXED_FREIGHT
from tests.asking import ask, codes, refusal

MAINTENANCE_PROBLEM = [
    {"formation": {"scale_mgt": 1420}},
    {"formation": {"scale_mgt": 40, "rails_per_mile": 90}, "start_age_mgt": 542},
]


def forecast(**request):
    return ask("defect-forecast", **request)


def share_failed(age, scale):
    return 1 - math.exp(-((max(age, 0) / scale) ** 3))


@pytest.mark.parametrize(("formation", "scale"), [("mixed-freight", 2000), ("heavy-haul", 1000)])
def test_the_ideal_interval_is_the_root_of_a_quadratic_capped_at_40(formation, scale):  # eqs. 14 and 16, Fig. 17
    for row in forecast(tonnage_mgt=800, steps=16, formation=formation)["by_age"][1:]:
        age = row["rail_age_mgt"]
        rate = 273 * 3 * age**2 / scale**3 * (1 - share_failed(age, scale))
        over_ten = np.roots([0.014 * rate, 0.014 * (10 * rate - 0.1), -0.1]).max()
        assert row["ideal_interval_mgt"] == pytest.approx(min(40, 10 + over_ten), rel=1e-9)


def test_new_rail_and_rail_of_unknown_age_get_the_cap():
    assert ideal_interval_mgt(MIXED_FREIGHT, np.array([0, np.nan])).tolist() == [40, 40]


def test_under_the_physical_model_the_ideal_interval_meets_the_target():
    physical = {"miss_model": {"kind": "physical"}}
    row = forecast(rail_age_mgt=700, tonnage_mgt=1, target_per_mile=0.05, **physical)["by_age"][0]
    (found,) = ask("detection-efficiency", interval_mgt=row["ideal_interval_mgt"], **physical)["net_efficiency"]
    assert row["defects_per_mile_mgt"] * row["ideal_interval_mgt"] * (1 - found) == pytest.approx(0.05)


@pytest.mark.parametrize(("formation", "tonnage"), [("mixed-freight", 1080), ("heavy-haul", 400)])
def test_the_mean_service_rate_at_a_constant_20_mgt_has_a_closed_form(formation, tonnage):
    result = forecast(formation=formation, tonnage_mgt=tonnage)
    exact = 273 * share_failed(tonnage, result["inputs"]["formation"]["scale_mgt"]) * 0.14 / 1.14 / (tonnage / 20)
    assert result["service_per_mile_test"] == pytest.approx(exact)


def test_each_population_of_a_mix_ages_from_its_own_start():  # section 4.1, the maintenance problem
    result = forecast(rail_age_mgt=500, tonnage_mgt=80, steps=2, populations=MAINTENANCE_PROBLEM)
    sound, troubled = 273 * (share_failed(580, 1420) - share_failed(500, 1420)), 90 * share_failed(38, 40)
    assert result["defects_per_mile_by_population"] == pytest.approx([sound, troubled])
    assert result["defects_per_mile"] == pytest.approx(sound + troubled)
    alone = forecast(rail_age_mgt=500, tonnage_mgt=80, steps=2, formation={"scale_mgt": 1420})
    assert result["by_age"][:2] == alone["by_age"][:2]
    assert result["by_age"][2]["ideal_interval_mgt"] < 11 < alone["by_age"][2]["ideal_interval_mgt"]
    assert [each["pointer"] for each in result["warnings"]] == ["/populations/1"]


def test_a_mixs_percentile_counts_all_its_rails():
    for row in forecast(tonnage_mgt=1, populations=MAINTENANCE_PROBLEM)["percentile_lives"]:
        failed = 273 * share_failed(row["life_mgt"], 1420) + 90 * share_failed(row["life_mgt"] - 542, 40)
        assert 100 * failed / 363 == pytest.approx(row["rails_pct"])


def test_unusual_rail_is_answered_with_a_warning():
    none = forecast(tonnage_mgt=100, formation={"rails_per_mile": 0})
    assert (none["percentile_lives"][0]["life_mgt"], codes(none)) == (None, ["no_rails"])
    assert codes(forecast(tonnage_mgt=3000)) == ["rail_past_peak_formation"]
    assert "rate_unbounded_on_new_rail" in codes(forecast(tonnage_mgt=100, formation={"shape": 0.5}))


def test_a_formation_and_a_mix_together_are_refused():
    fault = refusal("defect-forecast", tonnage_mgt=1, formation="heavy-haul", populations=MAINTENANCE_PROBLEM)
    assert fault.pointer == "/populations"
