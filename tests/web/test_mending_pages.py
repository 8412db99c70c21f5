"""What the pages say once a test, a slow order, a repair or a setting has been recorded."""

import html
import re

from tests.service.stored import Network
from tests.web.networks import days_ago, planned_network, post, segment_page, text_of
from tests.web.verdicts import (
    MENDED,
    crack,
    links_in,
    listed,
    read,
    runs,
    segment,
    sound_network,
    verdict_on,
)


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
    assert "has since been lifted" in post(
        network, segment_page(network, "A", table="slow_orders"), expected=422, **order
    )


def test_a_segment_points_to_the_slow_orders_on_its_defects(site):
    order = {"defect_id": "A-1", "date": days_ago(1), "action": "slow_order", "speed_mph": 10}
    network = planned_network(site.client, segments=[segment("A")], defects=[crack("A", 1, 5)], actions=[order])
    text = text_of(read(network, segment_page(network, "A")))
    assert ("1 open defect is under a slow order" in text, "None in force" in text) == (True, False)


def test_a_defect_on_no_segment_is_repaired_from_its_record(site):
    network = sound_network(site.client)
    network.post("defects", [crack("Siding", 1, 5, size_pct=100)])
    network.plan()
    address = read(network, links_in(read(network, network.page).text)[0]).url.path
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
    network.post("defects", [cracks[1] | {"date": days_ago(-345), "id": 2}])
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
