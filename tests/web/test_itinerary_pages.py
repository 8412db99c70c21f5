"""A stored network's itinerary through the API and on its pages, and the map."""

import io
import re
import time
from datetime import UTC, datetime, timedelta

import icalendar
import numpy as np
import openpyxl
import pypdfium2
import pytest
from fastapi.testclient import TestClient
from playwright.sync_api import expect

from models.routing.graph import JunctionOnLine
from models.track.map_layout import lay_out_map
from scenarios.registry import SIMULATIONS
from service.app import create_app
from service.context import Context
from service.settings import Settings
from store import itineraries
from tests.live_server import eventually, railcadence_here
from tests.service.stored import REPOSITORY, SYNTHETIC, Network
from tests.web.browsing import DESKTOP, PHONE, assert_accessible
from tests.web.networks import HTML, MARKUP, TRACK, csv_rows, days_ago, drawn, post, text_of
from workers.nightly import start_nightly_plans
from workers.runner import ShardRunner

on_sqlite = pytest.mark.parametrize("database_kind", ["sqlite"])
TODAY = datetime.now(UTC).date()
CAR = "=T1 " + MARKUP
# As a railroad might save them, in kilometres.
FILES = [
    ("Fleet.csv", f"Unit,Test km/day,Travel km/day,Work days,Subdivision,MP\n{CAR},48.28032,160,Daily,1,0\n"),
    ("list.csv", "Junction;Sub;Milepost;Lat;Long\nWye;1;30;41.0;-99.0\nWye;2;0;41.0;-99.0\nWest;1;0;41.0;-99.6\n"),
]


@pytest.fixture
def network(database, forked_subprocesses):
    client = TestClient(create_app(Context(Settings(), database, lambda: None)), base_url="http://127.0.0.1")
    made = Network(client, itinerary={"days": 60, "effort": 0.3}, least_interval_mgt=30)
    made.drain, made.page = ShardRunner(database, SIMULATIONS, 30).drain, f"/networks/{made.name}"
    places = [{"line": line, "from_mp": 0, "to_mp": 30} for line in "12"]
    made.post("segments", [TRACK | place | {"segment_id": name} for name, place in zip("AB", places, strict=True)])
    made.post("tests", [place | {"date": days_ago(ago)} for place, ago in zip(places, (285, 260), strict=True)])
    return made


def with_itinerary(network):
    assert set(network.upload(*FILES)["tables"]) == {"cars", "junctions"}
    for route in ("plans", "itineraries"):
        network.post(route, {}, expect=202)
    network.drain()
    return network.get("itineraries/latest")


def shown(network, address, status=200):
    answer = network.client.get(f"{network.page}/{address}", headers=HTML)
    assert (answer.status_code, "<img src=x" in answer.text) == (status, False)
    return text_of(answer)


def test_it_is_stored_exported_and_made_again_each_night_from_the_last(network, database):
    failing = network.post("itineraries", {}, expect=202)["id"]
    network.drain()
    assert "There are no cars" in network.client.get(f"/v1/jobs/{failing}").json()["error"]
    assert network.client.get(f"{network.url}/itineraries/latest").status_code == 404
    first = with_itinerary(network)
    assert (first["stale_reasons"], first["car_days"], first["tests"]) == ([], pytest.approx(2), 2)

    def file(format, **query):
        return network.client.get(f"{network.url}/itineraries/latest", params={"format": format} | query)

    assert [row["car"] for row in csv_rows(file("csv").content)] == [f"'{CAR}"] * len(first["legs"])
    legs = openpyxl.load_workbook(io.BytesIO(file("xlsx").content))["Legs"]
    assert (legs.max_row - 1, legs["A2"].value, legs["A2"].data_type) == (len(first["legs"]), CAR, "s")
    events = icalendar.Calendar.from_ical(file("ics", car=CAR.lower()).content).events
    assert [str(event.start) for event in events] == sorted({leg["date"] for leg in first["legs"]})
    assert file("ics", car="T9").status_code == 404

    start_nightly_plans(database, time.time() + 86_400)
    network.drain()
    with database.read() as connection:
        nightly = itineraries.latest(connection, 1, TODAY + timedelta(2))
    second = network.get(f"itineraries/{nightly.id}")
    assert (second["id"] != first["id"], second["frozen_until"] is None, second["changes"]) == (True, False, [])
    assert second["legs"] == first["legs"]


@on_sqlite
def test_a_change_is_priced_first_and_stored_only_when_it_is_accepted(network):
    assert "needs only a list of your test cars" in shown(network, "itinerary")
    first, address = with_itinerary(network), f"{network.page}/itinerary"
    pin = {"table": "pins", "segment_id": "b", "car": CAR, "pinned_date": days_ago(-20)}
    for mistake, cause in [
        ({"segment_id": "Z"}, "no segment"),
        ({"pinned_date": days_ago(1)}, "or later"),
        ({"pinned_date": ""}, "Nothing was changed"),
    ]:
        assert cause in post(network, address, 422, **pin | mistake)
    assert "already a car" in post(network, address, 422, table="cars", car=CAR)
    waiting = network.client.post(address, data=pin, headers=HTML)
    assert "Making an itinerary" in text_of(waiting)
    network.drain()
    trial_id = waiting.url.params["id"]
    assert all(
        words in shown(network, f"itinerary?id={trial_id}") for words in ("This is a trial", "The cost of pinning b")
    )
    assert (network.get("itineraries/latest")["id"], network.rows("pins")) == (first["id"], [])

    post(network, f"{address}/accept", trial=trial_id, person="Desk")
    network.drain()
    accepted = network.get("itineraries/latest")
    assert accepted["legs"] == network.get(f"itineraries/{trial_id}")["legs"] != first["legs"]
    assert [row["author"]["person"] for row in network.rows("pins")] == ["Desk"]
    assert "Pinned" in shown(network, f"itinerary/car?week={days_ago(-20)}")
    assert "no trial" in post(network, f"{address}/accept", 422, trial=first["id"])


@on_sqlite
def test_every_view_shows_the_legs_and_says_when_they_are_stale(network):
    first = with_itinerary(network)
    views = [
        "itinerary",
        "itinerary/car?weeks=26",
        "itinerary/chart",
        "map?" + str(network.client.build_request("GET", "/", params={"car": CAR, "weeks": 26}).url.query, "ascii"),
    ]
    assert "Test A: line 1, MP 0.00 (West) to MP 30.00 (Wye)" in shown(network, views[1])
    assert f"{first['planned_tests'][1]['first_date']} B" in shown(network, views[3])
    assert f"mile-days from {first['start_date']}, on " in shown(network, views[0])
    assert not any("is stale" in shown(network, view) for view in views)
    network.post("closures", [{"line": "2", "from_date": days_ago(-1), "to_date": days_ago(-9)}])
    assert all("The itinerary is stale" in shown(network, view) for view in views)
    assert "Check records" in shown(network, "itinerary")
    calendar = icalendar.Calendar.from_ical(network.client.get(f"{network.url}/itineraries/latest?format=ics").content)
    assert {(str(each["status"]), "is stale" in each["description"]) for each in calendar.events} == {
        ("TENTATIVE", True)
    }
    assert "track clear" not in network.client.get(f"{network.page}/map").text
    for address, status in (
        ("itinerary?id=none", 404),
        ("itinerary/car?car=T9", 404),
        ("itinerary/car?week=soon", 422),
    ):
        shown(network, address, status)


def test_the_command_adds_the_itinerary_if_it_is_given_cars(tmp_path):
    fleet = sorted((REPOSITORY / "examples" / "synthetic-fleet").glob("*.csv"))
    options = "--as-of=2025-12-31", '--set=itinerary={"days": 40, "effort": 0.1}', "--out", tmp_path / "plan.xlsx"
    printed = railcadence_here("plan", *SYNTHETIC, *fleet, *options).stdout
    assert "From 2025-12-31 to 2026-02-08, 2 cars make" in printed
    assert {"Segments", "Legs", "Slow orders needed"} <= set(openpyxl.load_workbook(tmp_path / "plan.xlsx").sheetnames)


def test_a_map_keeps_coordinates_and_a_diagram_keeps_lengths_and_lines_apart():
    located = [JunctionOnLine(0, 0, 0, 40, -100), JunctionOnLine(1, 0, 80, 41, -100)]
    star = [JunctionOnLine(2, line, 0) for line in (1, 2, 3)]
    layout = lay_out_map({0: (0, 80), 1: (0, 50), 2: (0, 50), 3: (0, 50), 4: (10, 40)}, located + star)
    ends = {line: each.between(each.at[0], each.at[-1]) for line, each in layout.lines.items()}
    assert (layout.located, *np.diff(ends[0], axis=0)[0]) == pytest.approx((1, 0, 69.1), abs=0.1)
    assert all(38 < np.hypot(*(ends[line][1] - ends[line][0])) < 52 for line in (1, 2, 3))
    assert all(np.hypot(*(ends[one][1] - ends[other][1])) > 60 for one, other in ((1, 2), (2, 3), (1, 3)))
    assert max(ends[line][:, 1].max() for line in range(1, 5)) < ends[0][:, 1].min()


@pytest.mark.parametrize("screen", [DESKTOP, PHONE], ids=["desktop", "phone"])
def test_the_demos_pages_in_a_browser_and_a_cars_week_on_paper(page, site, screen):
    found = eventually(
        lambda: (answer := site.client.get("/v1/networks/demo/itineraries/latest")).is_success and answer.json(), 180
    )
    page.set_viewport_size(screen)
    page.goto("/networks/demo/itinerary")
    assert_accessible(page)
    page.locator(".weeks .worked a").first.click()
    assert_accessible(page)
    car, monday = re.fullmatch(r"(.*), week of (.*)", page.locator(".car-week h2").inner_text()).groups()
    sunday = str(datetime.fromisoformat(monday).date() + timedelta(6))
    week = [leg for leg in found["legs"] if leg["car"] == car and monday <= leg["date"] <= sunday]
    sheets = pypdfium2.PdfDocument(page.pdf(prefer_css_page_size=True))
    printed = " ".join(word for sheet in sheets for word in sheet.get_textpage().get_text_range().split())
    assert week
    assert all(leg["date"] in printed and f"MP {leg['to_mp']:.2f}" in printed for leg in week)
    page.get_by_role("link", name="On the map").click()
    expect(page.locator("svg a")).to_have_count(42)
    expect(page.locator("polyline.route")).to_have_count(len(week))
    assert_accessible(page)
    page.get_by_role("link", name="Time and distance").click()
    drawn(page)
    assert_accessible(page)
