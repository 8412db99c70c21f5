"""A speed limit that is about to fall is announced wherever today's is given. The figures are 49 CFR 213.113(c)'s."""

import pytest

from tests.plan import building
from tests.service.field_story import AT, SEGMENTS, action, defect, network_with, order, run
from tests.web.networks import csv_rows

LOWER = "lower_speed_from", "lower_speed_mph", "lower_speed_unless"
FREIGHT = [each | {"passenger": False} for each in SEGMENTS]
NOTICE = "30 mph from 2025-06-06 unless barred"


def planned(as_of, track_class="4", settings=None, actions=(), **facts):
    found = building.defect("2025-06-01", found_by="test", defect_id="D", **{"size_pct": 15} | facts)
    mended = building.defect("2025-01-01", 9, "test", size_pct=5, repaired_date="2025-01-01")
    tables = {"tests": [building.run("2025-06-01")], "defects": [found, mended], "actions": list(actions)}
    return building.plan(as_of, {"track_class": track_class}, settings=settings, **tables)


def found_by_a_test(api, track_class=4, **tables):
    segments = [each | {"track_class": track_class} for each in FREIGHT]
    tables = {"segments": segments, "tests": [run("2025-06-01")], "defects": [defect("D", "2025-06-01", 101)]} | tables
    return network_with(api, **{"actions": [action("D", "2025-09-01", "repaired")]} | tables)


def slow_order_steps(network, as_of):
    life = network.get(f"defects/{network.rows('defects')[0]['id']}/timeline", as_of=as_of)
    return [
        (each["state"], each["required"], each["recorded"]) for each in life["steps"] if each["step"] == "slow_order"
    ]


@pytest.mark.parametrize(
    ("as_of", "track_class", "facts", "expected"),
    [
        ("2025-06-05", "4", {}, (50, "2025-06-06", 30, "barred")),  # note C's 4 days
        ("2025-06-01", "3", {}, (40, "2025-06-06", 30, "barred")),
        ("2025-06-06", "4", {}, (30, "2025-06-12", 10, "barred")),  # its 10 days
        ("2025-06-01", "2", {}, (25, "2025-06-12", 10, "barred")),
        ("2025-06-12", "4", {}, (10, None, None, None)),
        ("2025-06-01", "4", {"size_pct": 45}, (30, "2025-06-09", 10, "barred")),  # note D's 7 days
        ("2025-06-01", "4", {"type": "vertical_split_head", "length_in": 1.5}, (50, "2025-08-31", 25, "inspected")),
        ("2025-06-05", "4", {"actions": [action("D", "2025-06-02", "barred")]}, (50, None, None, None)),
    ],
)
def test_an_open_defect_gives_its_next_lower_speed(as_of, track_class, facts, expected):
    [found] = planned(as_of, track_class, **facts)["open_defects"]
    assert building.pick(found, "speed_limit_mph", *LOWER) == expected
    if expected[1]:
        assert f"falls to {expected[2]} mph from {expected[1]} unless {expected[3]}" in found["required"]
        assert planned(expected[1], track_class, **facts)["open_defects"][0]["speed_limit_mph"] == expected[2]


def test_a_segment_is_not_clear_on_the_eve_of_a_lower_speed():
    [reason] = planned("2025-06-05", "3", {"due_soon_days": 1})["segments"][0]["reasons"]
    assert (reason["code"], NOTICE in reason["message"]) == ("defect_due_soon", True)


def test_the_time_line_and_the_restrictions_give_notice_and_then_call_the_order_too_fast(api):
    network = found_by_a_test(api, slow_orders=[order("2025-06-01", 100.9, 101.1, 50)])
    coming = ("due", f"Limit trains to {NOTICE}.", "Its slow order, of 50 mph, will be too fast.")
    assert slow_order_steps(network, "2025-06-05")[1] == coming
    eve = network.get("restrictions", as_of="2025-06-05")
    assert building.pick(eve["restrictions"][0], "covered", *LOWER) == (True, "2025-06-06", 30, "barred")
    assert NOTICE in eve["coming"][0]["message"]
    assert slow_order_steps(network, "2025-06-06")[1:] == [
        ("due", "Limit trains to 30 mph from 2025-06-06.", "Its slow order, of 50 mph, is too fast.")
    ]
    [row] = [each for each in network.get("restrictions", as_of="2025-06-06")["restrictions"] if each["defect_id"]]
    assert building.pick(row, "speed_limit_mph", "covered") == (30, False)


def test_a_defect_that_restricts_nothing_yet_is_announced_in_the_list_and_its_file(api):
    network = found_by_a_test(api, track_class=3)
    answer = network.get("restrictions", as_of="2025-06-02")
    assert (answer["restrictions"], NOTICE in answer["coming"][0]["message"]) == ([], True)
    file = api.get(f"{network.url}/restrictions", params={"as_of": "2025-06-02", "format": "csv"})
    assert any(NOTICE in row["doubt"] for row in csv_rows(file.content))


def test_a_late_suspect_gives_its_next_lower_speed(api):
    suspect = {"milepost": 115, "indicated_at": "2025-06-01T08:00", "type": "detail_fracture", "size_pct": 15}
    network = network_with(api, tests=[run("2025-06-01")], suspects=[AT | suspect | {"method": "continuous"}])
    [row] = network.get("restrictions", as_of="2025-06-10")["restrictions"]
    assert building.pick(row, "lower_speed_mph", "lower_speed_unless") == (10, "verified")
    [later] = network.get("restrictions", as_of=row["lower_speed_from"])["restrictions"]
    assert (row["speed_limit_mph"], later["speed_limit_mph"]) == (30, 10)


@pytest.mark.parametrize("as_an_action", [False, True])
@pytest.mark.parametrize(
    ("placed", "speed_mph", "fault"),
    [
        ("2025-06-01", 40, "was too fast"),
        ("2025-06-03", 40, "was too fast"),
        ("2025-06-03", 25, "came only on the day of its repair"),
    ],
)
def test_an_order_that_did_not_meet_the_limit_stays_on_the_time_line(api, as_an_action, placed, speed_mph, fault):
    tables = {
        "defects": [defect("D", "2025-06-01", 101, size_pct=45)],
        "actions": [action("D", "2025-06-03", "repaired")],
    }
    if as_an_action:
        tables["actions"].insert(0, action("D", placed, "slow_order", speed_mph=speed_mph))
    else:
        tables["slow_orders"] = [order(placed, 100.9, 101.1, speed_mph)]
    [(state, _, recorded)] = slow_order_steps(found_by_a_test(api, **tables), "2025-06-04")
    assert (state, recorded) == ("not_recorded", f"The slow order of {speed_mph} mph, placed on {placed}, {fault}.")
