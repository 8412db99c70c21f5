"""A track engineer's morning in Chromium: import, plan, read a segment, record a defect, export."""

import re

import openpyxl
from playwright.sync_api import expect

from tests.service.stored import Network
from tests.web.browsing import assert_accessible
from tests.web.networks import days_ago, table_in

SEGMENTS = """segment_id,line,from_mp,to_mp,annual_mgt,rail_age_mgt,track_class,passenger,hazmat
North,1,0,30,36.5,400,4,no,no
South,1,30,60,36.5,400,4,no,no
"""
RUNS = f"""Sub,Begin MP,End MP,"Wann ""gefahren""\",Crew
1,0,60,{days_ago(350)},x
1,0,60,{days_ago(150)},y
1,0,sixty,{days_ago(100)},z
"""
DEFECTS = f"""line,milepost,date,type,size_pct,found_by,repaired_date
1,3.2,{days_ago(150)},DF,20,car,{days_ago(150)}
"""
DROP = """([name, text]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], name));
    document.querySelector(".drop").dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));
}"""


def test_from_exports_to_a_plan_a_remedial_action_and_a_workbook(page, site):
    import_exports(page)
    network = Network(site.client, "morning")
    assert network.get("status")["plan"]["segments"] == 2
    assert [row["date"] for row in network.rows("tests")] == [days_ago(350), days_ago(150)]
    assert network.rows("defects")[0]["author"]["person"] == "Night shift"
    read_a_segment(page, network.get("plans/latest")["segments"][0])
    record_a_defect(page)
    plan_again_and_export(page)


def import_exports(page):
    page.goto("/new-network")
    page.get_by_label("Files to import").set_input_files(
        [
            {"name": name, "mimeType": "text/csv", "buffer": text.encode()}
            for name, text in (("segments.csv", SEGMENTS), ("tests.csv", RUNS))
        ]
    )
    page.get_by_label("Network name").fill("morning")
    page.get_by_label("Time zone").fill("UTC")
    page.evaluate(DROP, ["defects.csv", DEFECTS])
    expect(page.get_by_role("alert")).to_contain_text("cannot be imported yet")
    faults = page.get_by_role("region", name="Faults by row")
    assert [(row["File"], row["Row"], row["Value"]) for row in table_in(faults)] == [
        ("tests.csv", "1", ""),
        ("defects.csv", "2", "car"),
    ]
    assert "{" not in faults.inner_text()
    expect(page.get_by_label("Read Begin MP as").locator("option:checked")).to_have_text("From MP (automatic)")

    page.get_by_label("Which column gives “Date”?").select_option('Wann "gefahren"')
    page.get_by_label("What “car” means").select_option("test")
    page.get_by_role("button", name="Check again").click()
    preview = page.get_by_role("region", name="Preview of tests")
    expect(preview).to_contain_text("2 to be added")
    assert [row["Date"] for row in table_in(preview)] == [days_ago(350), days_ago(150)]
    assert [(row["Row"], row["Column"], row["Value"]) for row in table_in(faults)] == [("4", "End MP", "sixty")]
    assert_accessible(page)
    assert page.request.get("/v1/networks/morning").status == 404

    page.get_by_label("Leave out 1 faulty row").check()
    page.get_by_label("Your name").fill("Night shift")
    page.get_by_role("button", name="Import and plan").click()
    expect(page.get_by_text("The plan is fresh")).to_be_visible()
    expect(page.get_by_text("Tests: 2 added")).to_be_visible()


def read_a_segment(page, planned):
    page.get_by_role("region", name="Segments, table").get_by_role("link", name="North").click()
    why = page.get_by_role("region", name="Why")
    # One defect in 30 miles is the master curve's 40 MGT. Its mean with the last 20 is 30, or 300 days.
    assert planned["due_date"] == days_ago(-150)
    expect(why).to_contain_text(f"Test it by {days_ago(-150)}, in 150 days.")
    expect(why).to_contain_text("1 test over 20 MGT found 1 defect")
    expect(why).to_contain_text("has carried 15 MGT since")
    expect(why).to_contain_text("within 370 days, or within 30 MGT, whichever is shorter")
    expect(page.locator(".plot[data-drawn]")).to_have_count(4)


def record_a_defect(page):
    """With no mouse."""
    page.locator("summary", has_text="Record").focus()
    for key in ("Enter", "Tab", "Tab", "Enter"):
        page.keyboard.press(key)
    form = page.get_by_role("form", name="A defect")
    expect(form.get_by_label("Date")).to_be_focused()
    milepost = form.get_by_label("Milepost")
    milepost.focus()  # how many stops a date has depends on the browser
    for text, key in (("45", "Tab"), ("Detail", "Tab"), ("", "Tab"), ("", "Tab"), ("30", "Enter")):
        page.keyboard.type(text)
        page.keyboard.press(key)
    expect(milepost).to_have_accessible_description("Must be on this segment, MP 0.00 to 30.00.")
    expect(milepost).to_be_focused()
    expect(form.get_by_label("Size")).to_have_value("30")
    page.keyboard.press("ControlOrMeta+a")
    page.keyboard.type("12.5\n")
    # 49 CFR 213.113(c): a detail fracture of 25 to 80% of the head takes note D.
    saved = page.get_by_role("status").filter(has_text=re.compile("Recorded"))
    for text in ("Detail fracture, 30%HA, at MP 12.50", "within 7 days", "Note D", "30 mph", days_ago(-7)):
        expect(saved).to_contain_text(text)


def plan_again_and_export(page):
    page.get_by_role("link", name="Network", exact=True).click()
    expect(page.get_by_text("The plan is stale")).to_be_visible()
    page.get_by_role("button", name="Plan again").click()
    expect(page.get_by_text("The plan is fresh")).to_be_visible()
    verdict, change = table_in(page.get_by_role("region", name="What changed, table"))
    assert (verdict["Change"], verdict["Work"]) == ("Verdict worse", "From clear to due soon")
    assert (change["Segment"], change["Change"], change["Now due"]) == ("North", "New defect", days_ago(-7))
    page.get_by_text("Reports", exact=True).click()
    with page.expect_download() as download:
        page.get_by_role("link", name="Workbook").click()
    with download.value.path().open("rb") as file:
        cells = {cell for sheet in openpyxl.load_workbook(file) for row in sheet.values for cell in row}
    assert {"North", "South", 12.5, "Detail fracture"} <= cells
