"""The main path in Firefox: import, plan, record a test, download, calculate and simulate."""

import os

import openpyxl
import pytest

from tests.live_server import LiveServer, eventually
from tests.web.firefox import FIREFOX, firefox_tab
from tests.web.networks import days_ago

FILES = {
    "segments.csv": "segment_id,line,from_mp,to_mp,annual_mgt,rail_age_mgt,track_class,passenger,hazmat\n"
    "North,1,0,30,36.5,400,4,no,no\n",
    "tests.csv": f"line,from_mp,to_mp,date\n1,0,30,{days_ago(600)}\n1,0,30,{days_ago(400)}\n",
    "defects.csv": "line,milepost,date,type,size_pct,found_by,repaired_date\n"
    f"1,3.2,{days_ago(400)},DF,20,test,{days_ago(400)}\n",
}


@pytest.mark.long
def test_the_main_path(tmp_path):
    if FIREFOX is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Firefox is not on PATH")
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    with (
        LiveServer(tmp_path / "data", env={"RAILCADENCE_REPLAN_AFTER_WRITES": "true"}) as server,
        firefox_tab(server.url, tmp_path) as tab,
    ):
        import_a_late_segment(tab, tmp_path)
        record_its_test(tab)
        download_the_plan(tab, tmp_path)
        calculate(tab)
        simulate(tab)
    assert "Traceback" not in server.log()


def import_a_late_segment(tab, folder):
    tab.open("/")
    tab.click("Import records")
    tab.type("name", "north")
    tab.type("time_zone", "UTC")
    tab.type("files", "\n".join(str(folder / name) for name in FILES))
    tab.click("Import and plan")
    tab.wait_for_text("The plan is fresh")
    tab.wait_for_text("Act now", ".verdict h2")
    tab.wait_for_plots(1)


def record_its_test(tab):
    """Nobody asks for the next plan, and the network's page still comes to show it."""
    tab.click("North")
    tab.click("A test run", within="//*[@id='record-tests']")
    tab.type("tests-date", days_ago(1))
    tab.click("Save the test run")
    tab.wait_for_text("Recorded.")
    tab.click("Network")
    tab.wait_for_text("The plan is fresh")
    tab.wait_for_text(days_ago(1), "#segments")
    tab.wait_for_text("Tested in time", "#segments")


def download_the_plan(tab, folder):
    tab.click("Reports")
    tab.click("Workbook, with every list")
    (file,) = eventually(lambda: [each for each in folder.glob("*.xlsx") if each.stat().st_size])
    assert openpyxl.load_workbook(file)["Segments"]["A2"].value == "North"


def calculate(tab):
    tab.open("/calculators/rule-limits")
    tab.click("2", within="//select[@name='/track_class']")
    tab.click("No", within="//select[@name='/hazmat']")
    tab.click("Calculate")
    tab.wait_for_text("No internal rail test is required.", ".outcome")


def simulate(tab):
    tab.open("/calculators/delayed-action")
    tab.type("f/replicates", "50")
    tab.click("Run the simulation")
    tab.wait_for_text("50 replicates", ".outcome")
    tab.wait_for_plots(4)
