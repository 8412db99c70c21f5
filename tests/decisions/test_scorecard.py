"""The scorecard: planted vendors, and the figures that are simply counted."""

from datetime import date

import numpy as np
import pytest
from scipy import stats

from scenarios.plan.decisions import PlanSource
from scenarios.plan.settings import PlanSettings
from scenarios.scorecard.make import make_scorecard
from scenarios.scorecard.schema import ScorecardRequest
from tests.asking import codes
from tests.decisions.__main__ import SHARINGS, vendor_b
from tests.plan.building import defect, records, run


def scorecard(by="vendor", **tables):
    day = date(2024, 12, 31)
    return make_scorecard(ScorecardRequest(by=by), PlanSource(records(**tables), day, PlanSettings(), day))


@pytest.mark.parametrize("sharing", SHARINGS)
def test_a_vendor_that_finds_three_fifths_is_told_apart_and_measured(sharing):
    is_told, ratio, _ = vendor_b(1, 0.6, sharing)
    assert is_told
    assert ratio == pytest.approx(0.6, abs=0.1)  # twice its spread between railroads


@pytest.mark.long
def test_equal_vendors_are_seldom_called_different():
    found = np.array([vendor_b(seed, 1, sharing) for seed in range(20, 30) for sharing in SHARINGS])
    assert found[:, 0].sum() <= stats.binom.ppf(0.95, len(found), 0.05)
    assert found[:, 1].mean() == pytest.approx(1, abs=0.03)


def test_the_counted_figures_are_those_of_the_records():
    def suspect(number, hour, outcome):
        times = {"indicated_at": "2024-03-01T08:00", "verified_at": f"2024-03-01T{hour:02}:00", "date": "2024-03-01"}
        return {"line": "1", "milepost": number, "suspect_id": f"S{number}", "outcome": outcome} | times

    card = scorecard(
        tests=[
            run("2024-03-01", 0, 12, vendor="Acme Rail"),
            run("2024-03-01", 4, 5, vendor="Acme Rail", valid=0),
            run("2024-03-02", 12, 20, vendor="ACME  rail."),
            run("2024-08-01", vendor="Best"),
            run("2024-11-01"),
        ],
        defects=[
            *(defect("2024-03-03", milepost, "test", size_pct=size) for milepost, size in ((1, 10), (2, 20), (15, 60))),
            defect("2024-03-20", 7),
            defect("2024-05-01", 7),
            defect("2024-06-01", 9, "test"),
        ],
        suspects=[suspect(1, 9, "defect"), suspect(8, 10, "no_defect"), suspect(9, 14, "no_defect")],
    )
    acme, best, unnamed = card.rows
    assert (acme.name, best.name, unnamed.name) == ("Acme Rail", "Best", None)
    assert (acme.tested_miles, acme.miles_per_day.mean, acme.no_test_fraction) == (19, 9.5, 1 / 20)
    assert (acme.detected_defects, acme.median_size_pct.mean, acme.breaks_soon_after) == (3, 20, 1)
    assert (acme.false_alarms, acme.suspects_verified, acme.median_hours_to_verify.mean) == (2, 3, 2)
    exact = stats.binomtest(2, 3).proportion_ci()
    assert (acme.false_alarm_fraction.low, acme.false_alarm_fraction.high) == pytest.approx(exact)
    assert acme.breaks_soon_per_1000_miles.high == pytest.approx(stats.chi2.ppf(0.975, 4) / 2 / 0.019)
    assert (best.detection_ratio, best.false_alarm_fraction, best.cannot_be_told_from) == (None, None, ["Acme Rail"])
    assert "too few defects to tell Acme Rail and Best apart" in card.summary
    assert {"runs_not_named", "defects_of_no_run", "too_few_defects"} <= set(codes(card.model_dump()))


@pytest.mark.parametrize("tests", [[], [run("2024-03-01", operator="A"), run("2024-09-01", operator="B")]])
def test_with_no_names_it_says_where_there_are_some(tests):
    card = scorecard(tests=tests)
    assert "name no vendor" in card.summary
    assert ("differ in their operator" in card.warnings[0].message) == bool(tests)
