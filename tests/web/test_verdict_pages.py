"""The pages lead with the verdict, are green only when all is well, and link each reason to where it is mended."""

import html
import json
import re
from datetime import date
from urllib.parse import parse_qs, urlsplit

import pytest
from fastapi.testclient import TestClient

from models.planning.verdict import REASON_VERDICTS
from scenarios.core.limits import Limits
from scenarios.plan.verdict_schema import OUTDATED
from service.app import create_app
from service.context import Context
from service.settings import Settings
from service.web.case_links import unpacked
from service.web.network.plan_lists import LISTS
from service.web.network.reason_links import LINKERS
from store import plan_parts, plans, schema
from store.database import Database
from tests.service.stored import Network
from tests.web.networks import csv_rows, days_ago, planned_network, segment_page, text_of
from tests.web.verdicts import (
    MENDED,
    crack,
    is_green,
    links_in,
    listed,
    monthly,
    read,
    runs,
    segment,
    sound_network,
    verdict_on,
)

PAGES = ["", "/report", "/schedule", "/budget", "/settings", *(f"/lists/{name}" for name in LISTS)]
NEXT_YEAR = int(days_ago(0)[:4]) + 1


@pytest.fixture(scope="module")
def troubled(site):
    """Each segment is named for what is wrong with it."""
    usual = ["Sound", "Cracked", "Odd", "Classless", "Weightless", "Excepted", "Passenger"]
    special = {
        "Classless": {"track_class": None},
        "Weightless": {"annual_mgt": None},
        "Light": {"annual_mgt": 70},
        "Excepted": {"track_class": "excepted"},
        "Passenger": {"passenger": True, "track_class": 3},
        "Unsaid": {"track_class": 3, "passenger": None, "hazmat": None, "annual_mgt": 1},
        "Sound": {"from_mp": 100, "to_mp": 120},
    }
    names = [*usual, "Late", "Never", "Gap", "NearGap", "Soon", "Broke", "Unsaid", "Slack", "Light"]
    return planned_network(
        site.client,
        segments=[segment(name, **special.get(name, {})) for name in names],
        tests=[
            *(each for name in usual[1:] for each in runs(name, 220, 20)),
            *runs("Sound", 220, 20, from_mp=100, to_mp=120),
            *runs("Late", 500),
            *runs("Slack", 200),
            *runs("Light", 200),
            *runs("Unsaid", 400),
            *runs("Gap", 600),
            *runs("Gap", 400, 200, 20, from_mp=0.5),
            *runs("NearGap", 290),
            *runs("NearGap", 150, 20, from_mp=0.5),
            *runs("Soon", 490, 290),
            *runs("Broke", 220, 20),
            *runs("Siding", 5, valid=False),
            *runs("Odd", -30),
        ],
        defects=[
            MENDED | crack("Sound", 101, 20),
            crack("Cracked", 2, 20, rail="left"),
            crack("Cracked", 3, 2),
            crack("Cracked", 4, 5, found_by="service", broken=True, rail="right"),
            crack("Odd", 2, 5, type="SHELL"),
            crack("Odd", 3, 1, found_by=None, size_pct=10),
            crack("Odd", 4, -300),
            crack("Odd", 5, 2, found_by=None, size_pct=None),
            crack("Siding", 1, 5, size_pct=100),
            crack("Excepted", 2, 20),
            crack("Passenger", 2, 20, size_pct=10),
            crack("Passenger", 3, 20),
            *(crack("Broke", at, 15, found_by="service", repaired_date=days_ago(15)) for at in range(1, 9)),
        ],
        actions=[
            {"defect_id": "Passenger-3", "date": days_ago(19), "action": "barred"},
            {"defect_id": "Nothing", "date": days_ago(3), "action": "repaired"},
        ],
        tonnage=[
            *(monthly("Slack", back, 1 if back <= 4 else 6) for back in range(1, 31)),
            *(
                {"line": "Siding", "from_mp": 0, "to_mp": 2, "year": NEXT_YEAR - 2, "month": at, "mgt": 1}
                for at in (1, 2)
            ),
            {"line": "Odd", "from_mp": 0, "to_mp": 20, "year": NEXT_YEAR, "month": 6, "mgt": 3},
            *(monthly("Light", back, 1) for back in range(1, 13)),
        ],
    )


def follow_every_reason(network):
    """Follows each link of each reason, and returns the reasons' codes."""
    rows = read(network, f"{network.page}/lists/reasons?size=100").text.split("<tbody>")[1].split("<tr>")[1:]
    reasons = network.get("plans/latest").get("reasons", [OUTDATED.model_dump()])
    for reason, row in zip(reasons, rows, strict=True):
        assert links_in(row), reason
        for link in links_in(row):
            answer, parts = read(network, link), urlsplit(link)
            assert not parts.fragment or f'id="{parts.fragment}"' in answer.text, link
            assert "No such record" not in answer.text, link
            if "open" in parse_qs(parts.query) and reason["defect_id"]:
                assert f"<title>Defect {reason['defect_id']} " in answer.text, link
    return {reason["code"] for reason in reasons}


def test_every_page_leads_with_the_verdict_and_shows_no_green_beside_it(troubled):
    for path in PAGES:
        answer = read(troubled, troubled.page + path)
        assert (verdict_on(answer), is_green(answer)) == (("bad", "Act now"), False), path
        assert not re.search(r"\bOK\b|Compliant", text_of(answer))
    for which in LISTS.keys() - {"changes", "suspects", "plugs"}:
        row = listed(troubled, which)[0]
        assert (next(iter(row)), row["Network verdict"]) == ("Verdict", "act_now")


def test_a_clear_segment_is_not_green_while_a_defect_lies_on_no_segment(troubled):
    answer = read(troubled, segment_page(troubled, "Sound"))
    assert (verdict_on(answer), is_green(answer)) == (("plain", "Clear"), False)
    assert "Defect Siding-1" in text_of(answer)


def test_a_segment_page_has_its_reasons_and_defects_above_the_plots(troubled):
    entry = next(each for each in troubled.get("plans/latest")["segments"] if each["segment_id"] == "Cracked")
    top = html.unescape(
        re.sub("<[^>]*>", "", read(troubled, segment_page(troubled, "Cracked")).text.split("data-figure")[0])
    )
    assert all(reason["message"] in top for reason in entry["reasons"])
    assert all(defect["required"] in top for defect in entry["open_defects"])
    assert "(Cracked-4), right rail, broken" in top
    violations = troubled.client.get(segment_page(troubled, "Cracked", list="violations", format="csv"))
    assert [row["What happened"] for row in csv_rows(violations.content)] == [entry["violations"][0]["message"]]


def test_only_a_fresh_plan_of_a_sound_network_is_green(site):
    network = sound_network(site.client)
    addresses = [network.page, f"{network.page}/report", segment_page(network, "Sound")]
    assert {verdict_on(read(network, each)) for each in addresses} == {("good", "Clear")}
    network.post("tests", runs("Sound", 1))
    assert not any(is_green(read(network, each)) for each in addresses)
    assert verdict_on(read(network, network.page)) == ("warn", "Not known")
    assert listed(network, "segments")[0]["Plan"] == "stale"


@pytest.fixture(scope="module")
def outdated(site, tmp_path_factory):
    """A sound network whose plan lacks the fields that the first release did not store."""
    result = sound_network(site.client).get("plans/latest")
    for part in (result, *result["segments"]):
        for name in ("verdict", "reasons", "violations"):
            del part[name]
    database = Database(tmp_path_factory.mktemp("outdated") / "railcadence.db")
    schema.upgrade(database)
    network = Network(TestClient(create_app(Context(Settings(), database, lambda: None)), base_url="http://127.0.0.1"))
    network.page = f"/networks/{network.name}"
    network.post("segments", [segment("Sound")])
    about = {"rules_edition": "", "data_through": {}, "segments": 1, "overdue": 0, "in_breach": 0}
    texts = {"settings": result["settings"], "about": about}
    with database.write() as connection:
        header = {"id": "old", "network": 1, "records_revision": 1, "created_at": 0}
        plans.add(
            connection,
            plan_parts.pack(result=json.dumps(result), standing="{}", work=[]),
            as_of=date.fromisoformat(result["as_of"]),
            **header,
            **{name: json.dumps(each) for name, each in texts.items()},
        )
    yield network
    database.close()


def test_a_plan_without_verdicts_is_never_green(outdated):
    for path in PAGES:
        answer = read(outdated, outdated.page + path)
        assert (verdict_on(answer), is_green(answer)) == (("warn", "Check records"), False), path
    assert "Plan again" in listed(outdated, "segments")[0]["Worst reason"]
    assert verdict_on(read(outdated, segment_page(outdated, "Sound"))) == ("bad", "Act now")  # from its own records


def test_every_kind_of_reason_has_links_that_work(site, troubled, outdated):
    unrepaired = planned_network(site.client, segments=[segment("A")], defects=[crack("A", 1, 5)])
    empty = Network(site.client)
    empty.page = f"/networks/{empty.name}"
    empty.upload(
        ("tests.csv", f"line,from_mp,to_mp,date\nA,0,9,{days_ago(9)}\nA,0,x,{days_ago(8)}\n"), skip_invalid=True
    )
    empty.post("segments", [segment("A", effective_to=days_ago(5))])
    empty.plan()
    astray = planned_network(
        site.client,
        segments=[segment("A"), segment("B", effective_to=days_ago(50))],
        tests=runs("B", 9) + runs("A", 9, to_mp=197),
        defects=[crack("Nowhere", 1, 5) | {"broken": True, "repaired_date": days_ago(0)}],
    )
    doubtful = planned_network(
        site.client,
        segments=[segment("A"), segment("A2", line="A", from_mp=20, to_mp=40), segment("B")],
        equations=[
            {"line": line, "back_mp": back, "ahead_mp": ahead}
            for line, back, ahead in (("A", 12, 10), ("B", 5, 7), ("B", 6, 8))
        ],
        tests=runs("A", 9, to_mp=11),
        curves=[{"line": "A", "from_mp": 9, "to_mp": 11, "degree": 2}],
        defects=[
            MENDED | crack("A", 1, 20),
            crack("A", 1, 5) | {"milepost": None, "defect_id": "Somewhere"},
            crack("A", 3, 5) | {"size_pct": 0.8},
        ],
    )
    continuous = {"line": "A", "method": "continuous", "type": "DF", "size_pct": 10, "indicated_at": days_ago(0)}
    out_of_order = {
        "indicated_at": f"{days_ago(1)}T09:00Z",
        "verified_at": f"{days_ago(1)}T08:00",
        "outcome": "no_defect",
    }
    used = {"date": days_ago(5), "action": "replaced", "plug": "used"}
    in_the_field = planned_network(
        site.client,
        segments=[segment("A")],
        suspects=[
            continuous | {"milepost": at} | more
            for at, more in enumerate(
                [{}, {"broken": True}, {"indicated_at": days_ago(9)}, {"outcome": "defect"}, out_of_order], 10
            )
        ],
        defects=[crack("A", 1, 5), crack("A", 2, 5), crack("A", 3, 5), crack("Yard", 1, 5)],
        actions=[used | {"defect_id": name} for name in ("A-1", "A-2", "Yard-1")]
        + [used | {"defect_id": "A-3", "plug_tested_date": days_ago(99), "plug_mgt": 29}],
        slow_orders=[{"line": "A", "from_mp": 1.9, "to_mp": 2.1, "date": days_ago(5), "speed_mph": 25}],
    )
    networks = (troubled, outdated, unrepaired, empty, astray, doubtful, in_the_field)
    followed = {code for each in networks for code in follow_every_reason(each)}
    assert [len(listed(in_the_field, which)) for which in ("suspects", "plugs")] == [3, 3]
    assert LINKERS.keys() == REASON_VERDICTS.keys()
    # Whether a target is a reason depends on the day of the year. Its link is to a part that every segment's page has.
    assert followed | {"target_missed", "target_exceeded"} == REASON_VERDICTS.keys()
    assert 'id="compliance"' in read(troubled, segment_page(troubled, "Broke")).text


@pytest.mark.parametrize(
    ("query", "found"),
    [
        ({"find": "112.2"}, {"Sound"}),
        ({"find": "MP 112.2"}, {"Sound"}),
        ({"find": "mp 50"}, set()),
        ({"find": "never tested"}, {"Never"}),
        ({"find": "Clear"}, {"Sound", "Excepted"}),
        ({"show": "clear"}, {"Sound", "Excepted"}),
    ],
)
def test_find_matches_a_verdict_a_status_and_a_milepost(troubled, query, found):
    assert {row["Segment"] for row in listed(troubled, "segments", **query)} == found


def test_segments_sort_by_the_gravity_of_their_verdict(troubled):
    verdicts = [row["Verdict"] for row in listed(troubled, "segments", sort="-verdict")]
    assert list(dict.fromkeys(verdicts)) == ["clear", "due_soon", "check_records", "act_now"]


def test_advice_is_not_overdue_and_bars_that_are_on_are_not_asked_for(troubled):
    rows = {row["Defect"]: row for row in listed(troubled, "defects")}
    assert (rows["Excepted-2"]["State"], rows["Excepted-2"]["Deadline"]) == ("advice", "")
    assert "Joint bars by" not in text_of(read(troubled, segment_page(troubled, "Excepted")))
    assert rows["Passenger-3"]["Required"].startswith("Joint bars are on")
    assert (rows["Cracked-4"]["Rail"], rows["Cracked-4"]["Broken"]) == ("right", "broken")


@pytest.mark.parametrize("name", ["Odd-3", "Odd-5", "Cracked-2", "Cracked-4", "Passenger-2", "Passenger-3"])
def test_the_link_to_the_calculator_gives_the_plans_speed(troubled, name):
    """Two are inferred service defects, one is overdue, one is broken, and the last on passenger track is barred."""
    defect = next(each for each in troubled.get("plans/latest")["open_defects"] if each["defect_id"] == name)
    cards = read(troubled, segment_page(troubled, defect["segment_id"])).text.split('<details class="defect"')[1:]
    card = next(each for each in cards if f"({name})" in each.partition("</summary>")[0]).partition("</details>")[0]
    speeds = []
    for case in re.findall(r'remedial-action\?case=([^"]*)', card):
        result = troubled.client.post("/v1/calculations/remedial-action", json=json.loads(unpacked(case, Limits())))
        assert result.json()["options"] == defect["options"]
        stages = next(each for each in result.json()["courses"] if each["notes"] == defect["in_effect"])["stages"]
        today = [each for each in stages if (each["until"] or "9") >= days_ago(0)]
        barred = [each for each in today if each["stage"] == "barred" and defect["barred_on"]]
        speeds.append((barred or today)[0]["speed_limit_mph"])
    assert speeds == [mph for mph in (defect["speed_limit_mph"], defect["passenger_speed_limit_mph"]) if mph]


def test_the_report_says_when_there_is_no_forecast_or_only_part_of_one(site, troubled):
    bare = planned_network(site.client, segments=[segment("A", annual_mgt=None)])
    for path in ("/report", "/budget"):
        text = text_of(read(bare, bare.page + path))
        assert ("There is no forecast" in text, "0 defects" in text, "$0" in text) == (True, False, False)
    totals = troubled.get("plans/latest")["totals"]
    some = f"Only {totals['segments_with_forecast']} of the {totals['segments']} segments have a forecast"
    assert some in text_of(read(troubled, f"{troubled.page}/report"))
