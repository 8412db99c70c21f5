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
from store import plans, schema
from store.database import Database
from tests.service.stored import Network
from tests.web.networks import HTML, TRACK, csv_rows, days_ago, planned_network, post, segment_page, text_of

PAGES = ["", "/report", "/budget", "/settings", *(f"/lists/{name}" for name in LISTS)]
NEXT_YEAR = int(days_ago(0)[:4]) + 1
MENDED = {"milepost": 1, "date": days_ago(20), "found_by": "test", "repaired_date": days_ago(20)}


def segment(name, **more):
    return TRACK | {"segment_id": name, "line": name, "from_mp": 0, "to_mp": 20} | more


def runs(line, *ages, **more):
    return [{"line": line, "from_mp": 0, "to_mp": 20, "date": days_ago(age)} | more for age in ages]


def crack(line, milepost, age, **more):
    place = {"line": line, "milepost": milepost, "defect_id": f"{line}-{milepost}", "date": days_ago(age)}
    return place | {"type": "detail_fracture", "found_by": "test", "size_pct": 30} | more


def monthly(line, months_back, mgt):
    today = date.fromisoformat(days_ago(0))
    year, month = divmod(12 * today.year + today.month - 1 - months_back, 12)
    return {"line": line, "from_mp": 0, "to_mp": 20, "year": year, "month": month + 1, "mgt": mgt}


def sound_network(client):
    tables = {
        "segments": [segment("Sound")],
        "tests": runs("Sound", 220, 20),
        "defects": [MENDED | crack("Sound", 1, 20)],
    }
    return planned_network(client, **tables)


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


def read(network, address):
    return network.client.get(address, headers=HTML, follow_redirects=True).raise_for_status()


def verdict_on(answer):
    """The colour and the words of the verdict, which must be the page's first card."""
    tone, words = re.search(r'<section class="card([^"]*)".*?<h2[^>]*>(.*?) *<', answer.text, re.DOTALL).groups()
    return tone.removeprefix(" verdict "), words


def is_green(answer):
    return bool(re.search(r'class="[^"]*\bgood\b', answer.text))


def links_in(text, kind='class="mend screen-only" '):
    return [html.unescape(each) for each in re.findall(f'<a {kind}href="([^"]*)"', text)]


def listed(network, which, **query):
    return csv_rows(network.client.get(f"{network.page}/lists/{which}", params=query | {"format": "csv"}).content)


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
            if "defect" in parse_qs(parts.query):
                assert re.search(rf"selected>[^<]*\({reason['defect_id']}\)", answer.text), link
    return {reason["code"] for reason in reasons}


def test_every_page_leads_with_the_verdict_and_shows_no_green_beside_it(troubled):
    for path in PAGES:
        answer = read(troubled, troubled.page + path)
        assert (verdict_on(answer), is_green(answer)) == (("bad", "Act now"), False), path
        assert not re.search(r"\bOK\b|Compliant", text_of(answer))
    for which in LISTS.keys() - {"changes"}:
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
    texts = {"result": result, "settings": result["settings"], "about": about, "standing": {}}
    with database.write() as connection:
        header = {"id": "old", "network": 1, "records_revision": 1, "created_at": 0}
        plans.add(
            connection,
            [],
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
    followed = {code for each in (troubled, outdated, unrepaired, empty) for code in follow_every_reason(each)}
    assert LINKERS.keys() == REASON_VERDICTS.keys()
    # A missed target is a reason for only 45 days of the year. Its link is to a part that every segment's page has.
    assert followed | {"target_missed"} == REASON_VERDICTS.keys()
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


def test_a_blank_repair_column_opens_a_defect_on_the_page_before_any_new_plan(site):
    network = planned_network(site.client, segments=[segment("A")], tests=runs("A", 20))
    network.upload(
        ("defects.csv", f"line,milepost,date,type,size_pct,found_by,repaired_date\nA,2,{days_ago(40)},DF,100,test,\n")
    )
    assert verdict_on(read(network, segment_page(network, "A"))) == ("bad", "Act now")


def test_a_partial_test_says_that_it_did_not_count_and_what_remains(site):
    network = sound_network(site.client)
    address, run = segment_page(network, "Sound", table="tests"), {"date": days_ago(0), "valid": "yes"}
    said = "covered 60% of the segment, so it did not count as a test. What remains is MP 12.00 to 20.00."
    assert f"Recorded. The testing on {days_ago(0)} {said}" in post(network, address, **run, from_mp=0, to_mp=12)
    assert said in text_of(read(network, address))
    assert "did not count" not in post(network, address, **run, from_mp=12, to_mp=20)


def test_a_slow_order_protects_a_gap_until_it_is_lifted(site):
    tests = runs("A", 600) + runs("A", 400, 200, 20, from_mp=0.5)
    network = planned_network(site.client, segments=[segment("A")], tests=tests)
    order = {"date": days_ago(3), "from_mp": 0, "to_mp": 1, "speed_mph": 25}
    text = post(network, segment_page(network, "A", table="slow_orders"), **order)
    assert ("A slow order keeps it lawful" in text, "and is overdue" in text) == (True, False)
    form = re.search(
        r'action="([^"]*)" aria-label="Lift.*?</form>', read(network, segment_page(network, "A")).text, re.DOTALL
    )
    text = post(
        network,
        html.unescape(form[1]),
        **dict(re.findall(r'name="(\w+)" value="([^"]*)"', form[0])) | {"lifted_date": days_ago(1)},
    )
    assert ("None in force" in text, "and is overdue" in text) == (True, True)


def test_a_defect_on_no_segment_is_repaired_from_its_record(site):
    network = sound_network(site.client)
    network.post("defects", [crack("Siding", 1, 5, size_pct=100)])
    network.plan()
    record = read(network, links_in(read(network, network.page).text)[0])
    address = html.unescape(re.search(r'id="record-actions" method="post" action="([^"]*)"', record.text)[1])
    assert "no later than today" in post(network, address, 422, action="repaired", date=days_ago(-1))
    assert "Recorded" in post(network, address, action="repaired", date=days_ago(0))
    network.plan()
    assert verdict_on(read(network, network.page)) == ("good", "Clear")


def test_what_changed_says_done_only_for_work_that_was_done(site):
    cracks = [crack("A", at, 20) for at in (1, 2)]
    network = planned_network(
        site.client, segments=[segment("A")], tests=runs("A", 20), defects=[*cracks, MENDED | crack("A", 3, 20)]
    )
    network.post("actions", [{"defect_id": "A-1", "date": days_ago(0), "action": "repaired"}])
    post(network, f"{network.page}/records/defects/2", **cracks[1] | {"date": days_ago(-345), "revision": 1})
    network.plan()
    changes = {row["Change"]: row["Work"] for row in listed(network, "changes")}
    assert ("MP 1" in changes["done"], "MP 2" in changes["withdrawn"]) == (True, True)
    assert changes["verdict_better"] == "From act now to check records"


def test_the_settings_form_changes_its_two_settings_and_keeps_the_rest(site):
    network = Network(site.client, due_soon_days=9)
    address = f"/networks/{network.name}/settings"
    assert "200" in post(network, address, 422, owner_name="x" * 201)
    assert "Saved" in post(network, address, owner_name=" Example Railroad ", repairs_tracked_elsewhere="on")
    settings = site.client.get(network.url).json()["settings"]
    assert [settings[name] for name in ("owner_name", "repairs_tracked_elsewhere", "due_soon_days")] == [
        "Example Railroad",
        True,
        9,
    ]
    post(network, address, owner_name="")
    assert site.client.get(network.url).json()["settings"]["repairs_tracked_elsewhere"] is False
