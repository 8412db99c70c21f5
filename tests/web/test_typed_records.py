"""Slips in a record's form that are questioned: a size that may be a fraction, and a place off its line."""

import html
import re

import pytest
from playwright.sync_api import expect

from tests.web.browsing import assert_accessible
from tests.web.networks import HTML, TRACK, days_ago, planned_network, post, segment_page, text_of

DAY = days_ago(1)
FISSURE = {"date": DAY, "milepost": 5, "type": "transverse_fissure", "found_by": "test"}
STORED = FISSURE | {"line": "1", "defect_id": "D", "size_pct": 10}
SUSPECT = {"milepost": 20, "indicated_at": f"{DAY}T08:00", "method": "continuous", "type": "transverse_fissure"}
VERIFIED = {"outcome": "defect", "verified_at": f"{DAY}T09:00", "verified_by": "Ann", "type": "transverse_fissure"}


@pytest.fixture(scope="module")
def network(site):
    repaired = STORED | {"defect_id": "R", "milepost": 50, "repaired_date": DAY}
    segments = [TRACK | {"segment_id": "A", "from_mp": 0, "to_mp": 60}]
    return planned_network(site.client, segments=segments, defects=[repaired])


def added(network, table, row):
    return network.post(table, [row])["rows"][0]["id"]


def form_for(network, way, mile):
    """The address and the values of a form that takes a size, and the table in which that is stored."""
    defect, suspect = STORED | {"defect_id": f"D{mile}", "milepost": mile}, SUSPECT | {"milepost": mile}
    if way in ("defects", "suspects"):
        return segment_page(network, "A", table=way), defect if way == "defects" else suspect, way
    if way == "verification":
        number = added(network, "suspects", suspect | {"line": "1", "suspect_id": f"S{mile}"})
        return f"{network.page}/suspects/{number}", VERIFIED, "defects"
    number, inspected = added(network, "defects", defect), {"action": "reinspected", "date": DAY}
    return {
        "action": (segment_page(network, "A", table="actions"), inspected | {"defect": number}, "actions"),
        "inspection": (f"{network.page}/defects/{number}", inspected, "actions"),
        "correction": (f"{network.page}/records/defects/{number}", defect | {"revision": 1}, "defects"),
    }[way]


def box(answer, name):
    return {name: html.unescape(re.search(f'name="{name}" value="([^"]*)"', answer.text)[1])}


WAYS = ["defects", "suspects", "verification", "action", "inspection", "correction"]


@pytest.mark.parametrize("by_its_sign", [True, False])
@pytest.mark.parametrize("way", WAYS)
def test_a_size_that_may_be_a_fraction_is_stored_only_with_its_sign_or_a_tick(network, way, by_its_sign):
    mile = 2 + 4 * WAYS.index(way) + 2 * by_its_sign
    address, values, table = form_for(network, way, mile)
    before = network.rows(table)
    asked = network.client.post(address, data=values | {"size_pct": "0.8"}, headers=HTML)
    assert (asked.status_code, "could mean 80% or 0.8%" in text_of(asked)) == (422, True)
    tick = box(asked, "size_is_right")
    assert "could mean 100% or 1%" in post(network, address, 422, **values | tick | {"size_pct": "1"})
    assert network.rows(table) == before
    post(network, address, **values | ({"size_pct": "0.8 %"} if by_its_sign else tick | {"size_pct": "0.8"}))
    assert [row["size_pct"] for row in network.rows(table) if row not in before] == [0.8]


def test_the_browser_takes_a_size_with_its_sign_and_does_not_ask_again(page, network):
    number = added(network, "defects", STORED | {"defect_id": "B", "milepost": 40})
    page.goto(f"{network.page}/records/defects/{number}")
    size = page.get_by_label("Size, % of head area")
    for label, text in (("Size, % of head area", "0.5%"), ("Milepost", "41")):
        page.get_by_label(label, exact=True).fill(text)
        with page.expect_navigation():
            page.get_by_role("button", name="Save the correction").click()
        expect(size).to_have_value("0.5%")
    assert [row["milepost"] for row in network.rows("defects") if row["id"] == number] == [41]
    assert_accessible(page)


@pytest.mark.parametrize("size", [0.8, 1])
def test_the_api_stores_a_small_size_and_says_how_it_read_it(network, size):
    place = {"line": "1", "milepost": 30 + 5 * size}
    answers = [
        network.post("defects", [STORED | {"defect_id": f"J{size}", "milepost": 55, "size_pct": size}]),
        network.post("actions", [{"defect_id": f"J{size}", "action": "reinspected", "date": DAY, "size_pct": size}]),
        suspect := network.post("suspects", [SUSPECT | place | {"suspect_id": f"K{size}", "size_pct": size}]),
        network.post(f"suspects/{suspect['rows'][0]['id']}/verify", VERIFIED | {"size_pct": size, "new_defect": True}),
    ]
    assert ["not as a fraction" in " ".join(answer["notes"]) for answer in answers] == [True] * 4


def test_a_run_takes_its_vendor(network):
    assert 'id="tests-vendor"' in network.client.get(segment_page(network, "A")).text
    post(network, segment_page(network, "A", table="tests"), date=DAY, from_mp=0, to_mp=60, valid="yes", vendor="Acme")
    assert [row["vendor"] for row in network.rows("tests")] == ["Acme"]


OFF_THE_LINE = "on no segment. The line's segments run from MP 0.00 to 60.00."
CLOSURE = {"line": "1", "from_mp": 50, "from_date": DAY, "to_date": DAY}


@pytest.mark.parametrize(
    ("table", "values", "said"),
    [
        ("cars", {"car": "T1", "line": "1", "milepost": 600}, OFF_THE_LINE),
        ("cars", {"car": "T2", "line": "1", "milepost": 61}, OFF_THE_LINE),
        ("cars", {"car": "T3", "line": "9", "milepost": 6}, "No segment or junction is on the line"),
        ("junctions", {"junction": "Wye", "line": "1", "milepost": 600}, OFF_THE_LINE),
        ("closures", CLOSURE | {"to_mp": 550}, OFF_THE_LINE),
    ],
)
def test_a_place_off_its_line_is_stored_once_it_is_confirmed(network, table, values, said):
    address, before = f"{network.page}/records/{table}", len(network.rows(table))
    asked = network.client.post(address, data=values, headers=HTML)
    assert (asked.status_code, said in text_of(asked), len(network.rows(table))) == (422, True, before)
    post(network, address, **values | box(asked, "place_is_right"))
    assert len(network.rows(table)) == before + 1


def test_a_place_on_its_line_is_not_questioned_until_it_is_moved_off(network):
    car = {"car": "T9", "line": "1", "milepost": 60}
    post(network, f"{network.page}/records/cars", **car)
    post(network, f"{network.page}/records/junctions", junction="Far", line="Connector", milepost=300)
    [number] = [row["id"] for row in network.rows("cars") if row["car"] == "T9"]
    assert OFF_THE_LINE in post(
        network, f"{network.page}/records/cars/{number}", 422, **car | {"milepost": 600}, revision=1
    )
