"""Files that would pass for something else, and so close a defect or credit a test."""

import io
import json

import openpyxl
import pytest

from scenarios.core.faults import InputError
from service.records.reading.files import read_files
from service.records.reading.report import ImportRefusedError
from service.records.reviewing import dry_run_upload
from service.records.storing import Upload, import_upload
from service.records.writing import Caller
from tests.records.clerk import DAY, LATER, SEGMENTS, as_csv

OPEN = {"line": "K", "milepost": 5.5, "date": DAY, "type": "DF", "size_pct": 85, "repaired_date": ""}
RANGE = "Line,From MP,To MP"


def read(*files, **options):
    named = [(name, text if isinstance(text, bytes) else text.encode()) for name, text in files]
    return read_files([*named, ("segments.csv", as_csv(SEGMENTS))], **options)[0]


@pytest.mark.parametrize(
    ("name", "text", "asked"),
    [
        ("rail_laid.csv", f"Segment,Date Laid,Location\nK1,{DAY},MP 4.2 - 4.5", "where each row lies"),
        ("runs.csv", f"Segment,Test Date,Operator,Location\nK1,{DAY},O,4.2", "where each row lies"),
        ("work.csv", f"{RANGE},Date Installed,Ties\nK,0,9,{DAY},900", '"ties" suggests other work'),
        ("ballast.csv", f"{RANGE},Date Laid\nK,0,9,{DAY}", '"ballast" suggests other work'),
        ("rail_grinding_runs.csv", f"{RANGE},Date\nK,0,9,{DAY}", '"grinding" suggests other work'),
        ("a.csv", f"{RANGE},Test Date,Gauge Exceptions\nK,0,9,{DAY},3", "suggests other work"),
        ("runs.csv", f"Segment,Test Date,Miles Tested\nK1,{DAY},3", "Miles Tested"),
        ("rail_laid.csv", f"{RANGE},Date Laid,Feet Laid\nK,0,9,{DAY},1440", "less rail was laid"),
        ("rail_laid.csv", f"Segment,Date Laid,MP,Length (ft)\nK1,{DAY},4.2,39", "Choose its table"),
    ],
)
def test_it_is_asked_about(name, text, asked):
    with pytest.raises(ImportRefusedError, match=asked):
        read((name, text))


@pytest.mark.parametrize(
    ("name", "text", "table"),
    [
        ("runs.csv", f"Segment,Test Date,Operator,Location,Miles Tested\nK1,{DAY},O,Elm,19.8", "tests"),
        ("rail_laid.csv", f"{RANGE},Date Laid,Feet Laid\nK,0,0.3,{DAY},1440", "relays"),
        ("rail_laid.csv", f"{RANGE},Date Laid,Location\nK,0,0.3,{DAY},MP 0", "relays"),
    ],
)
def test_its_harmless_twin_is_read(name, text, table):
    assert len(read((name, text)).tables()[table]) == 1


def test_the_user_can_say_that_it_is_what_it_passes_for():
    records = read(("ballast.csv", f"{RANGE},Date Laid\nK,0,9,{DAY}"), columns={"files": {"ballast.csv": "relays"}})
    assert len(records.relays) == 1


def test_tonnage_in_thousands():
    records = read(("tonnage.csv", "Segment,Year,Month,Gross Tons (000)\nK1,2025,1,2500"))
    assert records.tonnage.mgt.tolist() == [2.5]


HIGH_AND_LOW = [OPEN | {"milepost": 1, "rail": "H"}, OPEN | {"milepost": 2, "rail": "L"}]
LAID = {"line": "K", "from_mp": 0, "to_mp": 9, "date": LATER, "rail": "L"}


def test_l_stays_low_in_the_next_file_and_is_asked_about_in_another_table(clerk):
    clerk.upload(defects=HIGH_AND_LOW)
    clerk.upload(defects=[OPEN | {"rail": "L"}])
    assert [row["rail"] for row in clerk.rows("defects").values()] == ["high", "low", "low"]
    for files in ({"relays": [LAID]}, {"defects": [OPEN | {"milepost": 7, "rail": side} for side in "LR"]}):
        with pytest.raises(AssertionError, match="L could be the left rail"):
            clerk.upload(**files)


def test_the_command_asks_about_a_lone_l_only_beside_a_low_one():
    laid = ("relays.csv", as_csv([LAID]))
    assert read(laid).relays.rail.tolist() == ["left"]
    with pytest.raises(ImportRefusedError, match="L could be the left rail"):
        read(laid, ("defects.csv", as_csv(HIGH_AND_LOW)))
    answered = read(laid, ("defects.csv", as_csv(HIGH_AND_LOW)), columns={"relays": {"rail": {"values": {"L": "low"}}}})
    assert answered.relays.rail.tolist() == ["low"]


@pytest.mark.parametrize("other", [{"type": "TF"}, {"size_pct": 3}, {"rail": "right"}, {"repaired_date": LATER}])
def test_a_reused_number_does_not_erase_an_open_defect(clerk, other):
    first = OPEN | {"defect_id": "1", "rail": "left"}
    second = first | {"milepost": 14} | other
    with pytest.raises(ImportRefusedError, match="would replace an open defect"):
        read(("defects-a.csv", as_csv([first])), ("defects-b.csv", as_csv([second])))
    clerk.upload(defects=[first])
    with pytest.raises(InputError, match="give it another number"):
        clerk.upload(defects=[second])
    assert clerk.upload(defects=[first | {"milepost": 14}])["tables"] == {"defects": {"corrected": 1}}


@pytest.mark.parametrize(
    ("change", "is_doubted"),
    [({"defect_id": ""}, True), ({"date": LATER}, True), ({"track": "2"}, True), ({"defect_id": "D8"}, False)],
)
def test_a_defect_that_may_be_doubled_is_pointed_out(clerk, change, is_doubted):
    row = OPEN | {"defect_id": "D7"}
    clerk.upload(defects=[row])
    upload = Upload([("defects.csv", as_csv([row | change]))], {}, None, False, False, True, 10**8)
    cautions = json.loads(dry_run_upload(clerk.database, clerk.name, upload))["review"]["cautions"]
    assert any("Defect D7 of" in each for each in cautions) == is_doubted
    clerk.upload(defects=[row | change])
    assert ("defects_may_be_doubled" in {each.code for each in clerk.plan().warnings}) == is_doubted


@pytest.mark.parametrize(("name", "found_by"), [("service_failures.csv", "service"), ("defects.csv", "")])
def test_a_list_of_service_failures_need_not_say_how_each_was_found(name, found_by):
    assert read((name, as_csv([OPEN]))).defects.found_by.tolist() == [found_by]


@pytest.mark.parametrize("number", ["", "N1"])
def test_a_mistyped_answer_for_a_size_word_can_be_mended(clerk, number):
    file = [
        ("defects.csv", f"Line,MP,Date Found,Defect No,Type,Size,Date Repaired\nK,5.5,{DAY},{number},TDD,L,".encode())
    ]
    for size_pct in (None, 8, 80, 80):
        columns = {"Size": {"values": {"L": f"{size_pct}%"}}} if size_pct else {}
        import_upload(
            clerk.database, clerk.name, Upload(list(file), columns, None, False, False, False, 10**8), Caller()
        )
        assert [row.get("size_pct") for row in clerk.rows("defects").values()] == [size_pct]


@pytest.mark.parametrize(("shown", "inches"), [('0" ft"', 36), ('0.0\\ "mm"', 3 / 25.4), ('0\\"', 3), ("0.00", 3)])
def test_a_unit_that_a_cell_only_shows(shown, inches):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in (["Line", "MP", "Date Found", "Type", "Size"], ["K", 5.5, DAY, "VSH", 3]):
        book.active.append(row)
    book.active["E2"].number_format = shown
    book.save(content)
    assert read(("defects.xlsx", content.getvalue())).defects.length_in.tolist() == [pytest.approx(inches, abs=1e-5)]
