"""Importing a corrected file of left-out rows, which is read with the answers for the files that they came from."""

import io
import json

import pytest
from openpyxl import load_workbook

from service.records.reading.files import read_files
from tests.live_server import railcadence_here
from tests.service.stored import Network

SEGMENTS = "segments.csv", "Segment,Line,From MP,To MP,Class,Annual MGT\nA,N,0,30,4,20\n"
FLAWS = "flaws.csv", "Flaw Tag,Sub,MP,Date Found,Type,Size\nF-1,N,3,3/17/2025,DF,15\nF-7,N,8,4/5/2025,DF,1O\n"
RUNS = "tests.csv", "Line,From MP,To MP,Day Run,Rig\nN,0,30,2025-01-05,C1\nN,0,30,soon,C2\n"
COLUMNS = {"Flaw Tag": "defect_id", "Day Run": "date", "Rig": "car"}
MENDED = {"1O": "10", "soon": "2025-02-06"}


def corrected(content, format):
    if format == "csv":
        return content.replace(b",1O,", b",10,").replace(b",soon,", b",2025-02-06,")
    book, saved = load_workbook(io.BytesIO(content)), io.BytesIO()
    for cell in (cell for sheet in book for row in sheet for cell in row):
        cell.value = MENDED.get(cell.value, cell.value)
    book.save(saved)
    return saved.getvalue()


def left_out(api, network, number, format):
    return api.get(f"{network.url}/imports/{number}/left-out", params={"format": format}).content


@pytest.mark.parametrize("format", ["csv", "xlsx"])
@pytest.mark.parametrize("files", [[FLAWS], [FLAWS, RUNS]], ids=["one source", "two sources"])
def test_the_saved_mappings_apply_and_no_other_is_saved(api, files, format):
    network = Network(api)
    network.upload(SEGMENTS, *files, skip_invalid=True, data={"columns": json.dumps(COLUMNS)})
    saved = network.get("mappings")
    network.upload((f"left-out-1.{format}", corrected(left_out(api, network, 1, format), format)))
    found = [(row.get("defect_id"), row["date"], row["size_pct"]) for row in network.rows("defects")]
    assert found == [("F-1", "2025-03-17", 15), ("F-7", "2025-04-05", 10)]
    assert [row.get("car") for row in network.rows("tests")] == ["C1", "C2"] * (RUNS in files)
    assert network.get("mappings") == saved


def test_rows_that_are_left_out_twice_keep_their_answers(api):
    network = Network(api)
    network.upload(SEGMENTS, FLAWS, RUNS, skip_invalid=True, data={"columns": json.dumps(COLUMNS)})
    network.upload(("a.csv", left_out(api, network, 1, "csv").replace(b",soon,", b",2025-02-06,")), skip_invalid=True)
    network.upload(("b.csv", corrected(left_out(api, network, 2, "csv"), "csv")))
    assert [row.get("defect_id") for row in network.rows("defects")] == ["F-1", "F-7"]


def test_the_page_reviews_it_with_the_saved_mapping(api):
    network = Network(api)
    network.upload(SEGMENTS, FLAWS, RUNS, skip_invalid=True, data={"columns": json.dumps(COLUMNS)})
    content = corrected(api.get(f"/networks/{network.name}/import/1/left-out.csv").content, "csv")
    address, files = f"/networks/{network.name}/import", {"files": ("fixed.csv", content)}
    assert "F-7" in api.post(address, files=files).text
    api.post(address, files=files, data={"step": "confirm"})
    assert [row.get("defect_id") for row in network.rows("defects")] == ["F-1", "F-7"]


def test_what_the_first_files_name_said_still_holds():
    text = "Line,MP,Date,Type,Left out of,Left out at row,Left out because\nN,3,2025-01-05,DF,service failures.csv,2,x"
    records, _ = read_files([("left.csv", text.encode())])
    assert records.defects.found_by.tolist() == ["service"]


@pytest.mark.parametrize("format", ["csv", "xlsx"])
def test_the_command_reads_it_with_its_file_of_mappings(tmp_path, format):
    for name, text in (SEGMENTS, FLAWS, ("columns.json", json.dumps(COLUMNS))):
        (tmp_path / name).write_text(text)
    segments, flaws, columns, left = (
        tmp_path / name for name in (SEGMENTS[0], FLAWS[0], "columns.json", f"l.{format}")
    )
    plan = "plan", str(segments), "--mappings", str(tmp_path / "mappings.json")
    railcadence_here(*plan, str(flaws), "--columns", str(columns), "--skip-invalid", "--left-out", str(left))
    left.write_bytes(corrected(left.read_bytes(), format))
    assert "Flaw Tag -> defect_id" in railcadence_here(*plan, str(left)).stderr
