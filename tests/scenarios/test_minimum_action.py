"""`minimum-action` and `reliability-index`. Their reference tables are among the validation cases."""

import numpy as np
import pytest

from tests.asking import ask, codes, refusal

STRAIGHT = {"sizes_pct": [10, 80], "mgt": [0, 50]}


def always(chance):
    return {"kind": "table", "sizes_pct": [0, 100], "chances": [chance, chance]}


@pytest.mark.parametrize("chance", [0.3, 0.9, 1])
def test_a_constant_chance_of_detection_gives_the_closed_form(chance):
    intervals, actions = [3, 10, 17.5, 80], [0, 4, 49, 60]
    result = ask("minimum-action", growth=STRAIGHT, detection=always(chance), interval=intervals, action_time=actions)
    whole, part = np.divmod(np.maximum(50 - np.array(actions), 0) / np.array(intervals)[:, None], 1)
    assert np.array(result["break_fraction"]) == pytest.approx((1 - chance) ** whole * (1 - part * chance), abs=1e-12)


def test_immediate_action_is_the_physical_miss_model():
    efficiency = ask("detection-efficiency", interval_mgt=[20], miss_model={"kind": "physical", "growth": "fast-1990"})
    assert ask("minimum-action", interval=20)["break_fraction"] == [
        [pytest.approx(1 - efficiency["net_efficiency"][0])]
    ]


def test_with_a_rule_by_size_the_first_detection_fixes_the_deadline():
    """Tests every 10 MGT always find it, at 10 to 24 %HA. Below 17, which is half the time, it waits too long."""
    rule = {"below_sizes_pct": [17], "times": [60, 1]}
    result = ask("minimum-action", growth=STRAIGHT, detection=always(1), interval=10, action_time=rule)
    assert result["break_fraction"] == [[pytest.approx(0.5)]]


def test_a_library_is_the_weighted_mean_of_its_curves():
    names = "fast-1990", "volpe-severe-winter"
    slow, fast = (ask("minimum-action", growth=name, interval=15)["break_fraction"][0][0] for name in names)
    result = ask("minimum-action", growth=[{"growth": names[0], "weight": 3}, {"growth": names[1]}], interval=15)
    assert result["break_fraction"] == [[pytest.approx((3 * slow + fast) / 4)]]
    assert [(each["code"], each["pointer"]) for each in result["warnings"]] == [
        ("assumed_constants", "/growth/1/growth")
    ]


def test_the_longest_wait_and_interval_meet_the_target_exactly_or_are_null():
    result = ask("minimum-action", interval=[15, 40], action_time=[2, 60], target_break_fraction=0.05)
    (wait, no_wait), (gap, no_gap) = result["longest_action_time"], result["longest_interval"]
    for interval, action in ((15, wait), (gap, 2)):
        assert ask("minimum-action", interval=interval, action_time=action)["break_fraction"] == [[pytest.approx(0.05)]]
    assert (no_wait, no_gap, codes(result)) == (None, None, ["target_missed_at_once", "no_interval_meets_target"])


def test_days_are_converted_to_tonnage_at_the_traffic_given():
    by_day = ask("minimum-action", interval=365, action_time=36.5, unit="days", annual_mgt=20)["break_fraction"]
    assert by_day == [pytest.approx(ask("minimum-action", interval=20, action_time=2)["break_fraction"][0])]
    assert refusal("minimum-action", interval=365, unit="days").pointer == "/annual_mgt"


def test_rail_that_cannot_be_inspected_always_breaks_and_gets_no_grace():
    result = ask("minimum-action", interval=5, inspectable=False, target_break_fraction=0.5)
    assert (result["break_fraction"], result["longest_action_time"], codes(result)) == (
        [[1]],
        [None],
        ["not_inspectable"],
    )


@pytest.mark.parametrize(
    ("name", "sizes", "life"),
    [
        ("volpe-baseline", (10, 80), 52),
        ("volpe-severe-winter", (10, 30), 20),
        ("observed-fast-1", (12, 80), 33),
        ("observed-fast-3", (11, 61), 53),
        ("observed-fast-4", (13, 46), 53),
        ("observed-kcs", (10, 33), 17),
        ("observed-ble", (10, 70), 15),
    ],
)
def test_the_1990_reports_lives_are_presets_that_say_what_they_are(name, sizes, life):  # its Tables 4 and 5
    result = ask("minimum-action", growth=name, detection=always(1), interval=100)
    assert result["break_fraction"] == [[pytest.approx(1 - life / 100)]]
    assert f"{life} MGT from {sizes[0]} to {sizes[1]} %HA" in result["warnings"][0]["message"]


def test_without_scatter_there_is_no_index():
    result = ask("reliability-index", strength_sd=0, load_sd=0)
    assert (result["index"], result["reliability"], codes(result)) == (None, 1, ["no_scatter"])
