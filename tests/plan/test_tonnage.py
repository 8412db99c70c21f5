"""Carriers, directions, forecasts and rising traffic. The expected sums are worked by hand."""

import pytest

from tests.asking import codes
from tests.plan.building import WHOLE, entry, month, run

UNSTATED = {"annual_mgt": None}
TESTED = [run("2024-12-31")]


def half_year(mgt, months=range(1, 7), **more):
    return [month(2025, number, mgt, **more) for number in months]


def carried(rows, segment=UNSTATED, as_of="2025-06-30"):
    found = entry(as_of, segment, tests=TESTED, tonnage=rows)
    return round(found["mgt_since_last_test"], 6), set(codes(found)) - {"one_test", "no_forecast"}


@pytest.mark.parametrize(
    ("rows", "mgt", "warnings"),
    [
        (half_year(3, carrier="Own") + half_year(1, carrier="Tenant"), 24, ()),
        (half_year(3) + half_year(1, carrier="Tenant"), 24, ()),
        (half_year(3, direction="east") + half_year(1, direction="west"), 24, ()),
        (half_year(3) + half_year(1, from_mp=-5), 18, ["tonnage_overlaps"]),
        (half_year(4) + half_year(3, direction="east") + half_year(1, direction="west"), 24, ["tonnage_overlaps"]),
        (half_year(3, carrier="Own") + half_year(1, carrier="Tenant", to_mp=10), 21, ()),
        # One export is late, or one carrier has been renamed.
        (half_year(3, range(1, 5), carrier="Own") + half_year(1, carrier="Tenant"), 24, ["carrier_months_assumed"]),
        (half_year(3, carrier="Own") + half_year(1, range(1, 5), carrier="Tenant"), 24, ["carrier_months_assumed"]),
        (half_year(3, range(1, 5)) + half_year(3, (5, 6), carrier="Own"), 18, ["carrier_months_assumed"]),
        (
            half_year(3, carrier="Own", to_mp=15) + half_year(1, carrier="Tenant", from_mp=15),
            18,
            ["carrier_months_assumed"],
        ),
        # A detour of one month is not carried on.
        (half_year(3, carrier="Own") + half_year(1, [2], carrier="Detour"), 19, ()),
    ],
)
def test_rows_are_added_up(rows, mgt, warnings):
    assert carried(rows) == (mgt, set(warnings))


def test_a_tenants_months_do_not_replace_the_owners_year():
    rows = [month(2025, 0, 36.5, carrier="Own"), *half_year(1, range(1, 13), carrier="Tenant")]
    assert carried(rows, as_of="2025-12-31")[0] == 48.5


@pytest.mark.parametrize(("mgt", "annual_mgt", "warnings"), [(2.5, 24, set()), (2.6, 31.2, {"traffic_rising"})])
def test_three_months_at_over_one_and_a_quarter_times_the_assumed_rate_replace_it(mgt, annual_mgt, warnings):
    rows = half_year(2, (1, 2, 3)) + half_year(mgt, (4, 5, 6))
    found = entry("2025-07-10", {"annual_mgt": 24}, tests=TESTED, tonnage=rows)
    assert found["annual_mgt"] == pytest.approx(annual_mgt)
    assert found["mgt_since_last_test"] == pytest.approx(6 + 3 * mgt + 10 * annual_mgt / 365)
    assert set(codes(found)) - {"one_test", "no_forecast"} == warnings


def test_a_forecast_is_used_until_actual_tonnage_replaces_it():
    forecast = half_year(6, forecast=1)
    assert entry("2024-12-31", tests=TESTED, tonnage=forecast)["rule_due_date"] == "2025-05-31"
    assert carried(forecast + half_year(3, (1, 2)), segment={}, as_of="2025-03-31")[0] == 12


def test_a_low_forecast_that_was_never_confirmed_does_not_delay_the_test():
    ahead, after = (
        entry(as_of, tests=TESTED, tonnage=half_year(0, forecast=1)) for as_of in ("2024-12-31", "2025-06-30")
    )
    assert (ahead["rule_due_date"], after["rule_due_date"]) == ("2026-01-05", "2025-10-27")


def test_a_new_tenants_forecast_comes_on_top_of_the_owners_traffic():
    rows = half_year(3, (1, 2, 3), carrier="Own") + half_year(5, (4,), carrier="Tenant", forecast=1)
    assert carried(rows, segment={}, as_of="2025-04-30")[0] == 9 + 3 + 5


def test_tonnage_of_the_year_under_way_raises_the_assumed_rate():
    so_far = [WHOLE | {"year": 2025, "mgt": 73}]
    now, later = (
        entry("2025-04-10", tests=TESTED, tonnage=so_far, today=today) for today in ("2025-04-10", "2026-01-01")
    )
    assert (now["mgt_since_last_test"], later["mgt_since_last_test"]) == pytest.approx((20, 10))
