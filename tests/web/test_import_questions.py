"""The import page's questions and review, and a regional railroad's exports from dropped files to a plan."""

from collections import Counter

import pytest
from playwright.sync_api import expect

from tests.service.stored import Network
from tests.web import regional_exports
from tests.web.browsing import TABLET, assert_accessible
from tests.web.networks import MARKUP, days_ago, table_in

DROP = """files => {
    const dataTransfer = new DataTransfer();
    for (const [name, text] of Object.entries(files)) dataTransfer.items.add(new File([text], name));
    document.querySelector(".drop").dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));
}"""
SEGMENTS = """Segment,Line,Track,Begin MP,End MP,Class,Annual MGT,Hazmat,Passenger
K1,Coal,1,0,30,4,3,N,N
K2,Coal,2,0,30,4,3,N,N
"""


@pytest.fixture
def network(site, page):
    network = Network(site.client)
    network.upload(("segments.csv", SEGMENTS))
    page.goto(f"/networks/{network.name}/import")
    return network


def checked(page, action):
    """Does something that sends the files, and waits for the answer to be shown."""
    with page.expect_response(lambda answer: answer.request.method == "POST"):
        action()
    expect(page.locator("#working")).to_be_empty()


def drop(page, files):
    checked(page, lambda: page.evaluate(DROP, files))


def use_the_answers(page):
    checked(page, lambda: page.get_by_role("button", name="Use these answers").press("Enter"))


def confirm(page):
    page.get_by_role("button", name="Import and plan").press("Enter")
    expect(page.get_by_text("The plan is fresh")).to_be_visible()


def files_asked_about(page):
    return Counter(page.locator(".question legend .hint").all_inner_texts())


def test_a_regional_railroads_exports_need_one_question_a_file_at_most_and_next_months_none(page, site):
    page.goto("/new-network")
    page.get_by_label("Network name").fill("regional")
    page.get_by_label("Time zone").fill("America/Chicago")
    drop(page, regional_exports.FIRST)
    assert files_asked_about(page) == {"defects.csv": 1, "rail_laid.csv": 1}
    page.get_by_label("does the day or the month come first?").select_option("mdy")
    page.get_by_label("What “XQ7” means").select_option("detail_fracture")
    use_the_answers(page)
    assert not files_asked_about(page)
    expect(page.get_by_text("Every row can be read.")).to_be_visible()
    expect(page.get_by_role("region", name="Rows that will lie on no segment")).to_contain_text("track Siding")
    confirm(page)

    network = Network(site.client, "regional")
    counts = {table: len(network.rows(table)) for table in ("segments", "tests", "defects", "relays", "curves")}
    assert counts == {"segments": 4, "tests": 6, "defects": 7, "relays": 2, "curves": 1}
    assert len(network.rows("tonnage")) == 4 * 12
    [still_open] = network.get("plans/latest")["open_defects"]
    assert (still_open["segment_id"], still_open["type"], still_open["size_pct"]) == ("C-SGL-1", "detail_fracture", 45)

    page.goto("/networks/regional/import")
    drop(page, regional_exports.NEXT)
    assert not files_asked_about(page)
    expect(page.get_by_text("Every row can be read.")).to_be_visible()
    expect(page.get_by_text("Saved mapping used")).to_have_count(7)
    moves = table_in(page.get_by_role("region", name="Verdicts and lawful dates that will move"))
    assert "P-M1-1" in [move["Segment"] for move in moves]
    confirm(page)
    assert (len(network.rows("tests")), network.rows("defects")[-1]["type"]) == (7, "detail_fracture")


def test_each_doubt_is_one_question_and_its_answer_is_stored_and_saved(page, network, tmp_path):
    found, year = days_ago(9), int(days_ago(400)[:4])
    defects = [f"Coal,1,2,{found},P{row},DF,10,{found}" for row in range(300)]
    defects += [f"Coal,1,3,{found},Q{code},Z{code},10,{found}" for code in range(14)]
    defects += [f"Coal,1,4+2640,{found},L1,TF,L,", f"Coal,1,5,{found},L2,VSH,L,", f"Coal,1,6,{found},M,{MARKUP},9,"]
    files = {
        "defects.csv": "\n".join(["Line,Track,MP,Date,Defect No,Defect Code,Size,Date Repaired", *defects]),
        "tonnage.csv": f"Line,Track,Begin MP,End MP,Year,MGT\nCoal,Both,0,30,{year},6",
        "runs.csv": f"Line,Track,Begin MP,End MP,Date,Status\nCoal,1,0,30,{found},Tested\nCoal,2,0,9,{found},Code 9",
        "more runs.csv": f"Line,Track,Begin MP,End MP,Test Date,Invalid\nCoal,2,9,20,{found},Y\nCoal,2,20,30,{found},N",
    }
    drop(page, files)
    assert files_asked_about(page) == {"defects.csv": 3, "tonnage.csv": 1, "runs.csv": 1, "more runs.csv": 1}
    codes = page.get_by_role("group", name="What does each value of “Defect Code” mean?")
    assert [row["Value"] for row in table_in(codes)] == [*(f"Z{code}" for code in range(14)), MARKUP]
    page.set_viewport_size(TABLET)
    assert_accessible(page)

    page.get_by_label("after the plus in “MP”").select_option("feet")
    page.get_by_label("each track's, or their sum?").select_option("sum")
    page.get_by_label("What “Code 9” means").select_option("no")
    page.get_by_label("Does “Invalid” say the opposite").select_option("opposite")
    page.get_by_label("What “Z13” means").select_option("split_web")
    page.get_by_label('"L" in percent').fill("60")
    page.get_by_label('"L" in inches').fill("4")
    use_the_answers(page)
    assert files_asked_about(page) == {"defects.csv": 1}
    expect(page.get_by_text("Look at these before you import.")).to_be_visible()
    confirm(page)

    stored = {row["defect_id"]: row for row in network.rows("defects")}
    assert (stored["L1"]["milepost"], stored["L1"]["size_pct"], stored["L2"]["length_in"]) == (4.5, 60, 4)
    assert (stored["Q13"]["type"], stored["Q12"]["type"]) == ("split_web", "Z12")
    assert [row["both_tracks"] for row in network.rows("tonnage")] == ["sum"]
    valid = {(row["track"], row["from_mp"]): row["valid"] for row in network.rows("tests")}
    assert valid == {("1", 0): True, ("2", 0): False, ("2", 9): False, ("2", 20): True}

    page.goto(f"/networks/{network.name}/import")
    saved = page.locator("#saved-mappings article", has_text="both tracks' tonnage is their sum")
    saved.get_by_role("button", name="Remove").press("Enter")
    expect(saved).to_have_count(0)
    drop(page, {"next.csv": files["tonnage.csv"]})
    assert files_asked_about(page) == {"next.csv": 1}


def test_a_near_name_is_accepted_and_values_are_erased_by_keyboard(page, network):
    network.upload(("runs.csv", f"Line,Track,Begin MP,End MP,Test Date,Car\nCoal,2,0,30,{days_ago(9)},C1"))
    rows = f"Coal.,1,0,30,{days_ago(9)}\nCoal,2,0,30,{days_ago(9)}"
    drop(page, {"runs.csv": f"Line,Track,Begin MP,End MP,Test Date\n{rows}"})
    stray = page.get_by_role("region", name="Rows that will lie on no segment")
    expect(stray).to_contain_text("line Coal., track 1")
    expect(page.get_by_text("1 value of “Car” will be kept.")).to_be_visible()
    for box in (page.get_by_label("Read the line “Coal.” as “Coal”"), page.get_by_label("Erase these values")):
        checked(page, lambda box=box: box.press("Space"))
        expect(box).to_be_checked()
        expect(box).to_be_focused()
    expect(stray).to_have_count(0)
    [move] = table_in(page.get_by_role("region", name="Verdicts and lawful dates that will move"))
    assert (move["Segment"], move["Verdict now"], move["Lawful until, after"]) == ("K1", "Act now", days_ago(-361))
    [correction] = table_in(page.get_by_role("region", name="Corrections"))
    assert (correction["Column"], correction["Now"], correction["After"]) == ("Car", "C1", "(empty)")
    assert_accessible(page)
    assert network.rows("aliases") == []
    confirm(page)
    assert [(row["alias"], row["means"]) for row in network.rows("aliases")] == [("Coal.", "Coal")]
    assert "aliases" not in [mapping["table"] for mapping in network.get("mappings")["mappings"]]
    assert ([row.get("car") for row in network.rows("tests")], len(network.get("imports")["imports"])) == (
        [None] * 2,
        3,
    )


def test_the_api_gives_the_review_with_a_dry_run_alone(site):
    network, runs = Network(site.client), f"Segment,Test Date,Car\nK1,{days_ago(9)},C1"
    assert "review" not in network.upload(("segments.csv", SEGMENTS), ("runs.csv", runs))
    narrow = ("runs.csv", runs.replace(",Car", "").replace(",C1", ""))
    answer = network.upload(narrow, dry_run=True, erase=True)
    assert (answer["tables"], answer["review"]["green"]) == ({"tests": {"corrected": 1}}, False)
    assert network.rows("tests")[0]["car"] == "C1"
    network.upload(narrow, erase=True)
    assert network.rows("tests")[0].get("car") is None


def test_a_new_networks_files_are_read_in_its_time_zone(site):
    files = {"files": ("runs.csv", "Line,Begin MP,End MP,Test Date\nCoal,0,30,2025-06-18T01:30:00Z")}
    fields = {"name": "zoned", "time_zone": "America/Denver", "step": "check"}
    assert '<td class="name">2025-06-17</td>' in site.client.post("/new-network", data=fields, files=files).text
