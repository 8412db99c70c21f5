"""`railcadence plan`, on the synthetic railroad and on a real line's exports."""

import csv
import io
import json
import os
import random
import re
import subprocess
from datetime import date

import icalendar
import openpyxl
import pytest

from scenarios.plan.schema import Plan
from service.cli.planning import write_and_show
from service.demo import example
from service.exports.record_files import write_record_files
from tests.asking import printed
from tests.live_server import COMMAND, railcadence, railcadence_here
from tests.service.stored import REAL, REPOSITORY, SYNTHETIC, needs_real_exports


def plan(*arguments, as_of="2025-12-31"):
    done = railcadence_here("plan", *arguments, "--as-of", as_of, "--json")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def rows_of(file):
    return list(csv.reader(io.StringIO(file.read_text(encoding="utf-8-sig"))))


@pytest.fixture(scope="module")
def synthetic():
    return plan(*SYNTHETIC)


def small_line(folder, *names, tested="2025-06-01"):
    with (folder / "segments.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(
            [("segment_id", "track_miles", "annual_mgt", "class"), *((name, 25, 40, 4) for name in names)]
        )
    with (folder / "tests.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([("segment_id", "date"), *((name, tested) for name in names)])
    return folder / "segments.csv", folder / "tests.csv"


@pytest.mark.parametrize("remarks", [subprocess.DEVNULL, subprocess.STDOUT])
def test_the_files_are_written_although_nothing_reads_what_is_printed(tmp_path, remarks):
    reader, writer = os.pipe()
    os.close(reader)
    command = [COMMAND, "plan", *small_line(tmp_path, "A"), "--out", tmp_path / "plan.json"]
    subprocess.run(command, stdout=writer, stderr=remarks, check=False)
    os.close(writer)
    assert [each["segment_id"] for each in json.loads((tmp_path / "plan.json").read_text())["segments"]] == ["A"]


def test_the_example_files_are_the_seeded_generators(tmp_path):
    write_record_files(example.example_railroad(), tmp_path)
    assert {file.name: rows_of(file) for file in tmp_path.iterdir()} == {file.name: rows_of(file) for file in SYNTHETIC}


def test_the_plan_finds_what_was_planted_in_the_synthetic_railroad(synthetic):
    entries = {entry["segment_id"]: entry for entry in synthetic["segments"]}
    assert (len(entries), entries[example.OVERDUE]["status"]) == (42, "overdue")
    assert [(gap["segment_id"], gap["overdue"]) for gap in synthetic["gaps"]] == [
        (example.GAP, True),
        (example.PROTECTED_GAP, False),
        (example.INVALID_RUN, False),
    ]
    assert entries[example.MISSED_TARGET]["meets_target"] is False
    assert [name for name, entry in entries.items() if entry["clusters"]] == [example.CLUSTER]
    [cluster] = entries[example.CLUSTER]["clusters"]
    assert cluster["from_mp"] - entries[example.CLUSTER]["from_mp"] == pytest.approx(12, abs=0.15)
    assert entries[example.RELAY]["rail_age_mgt"] < 450 + 4 * entries[example.RELAY]["annual_mgt"]
    assert len(synthetic["open_defects"]) == 6
    assert synthetic["calibration"]["life_mgt"] == pytest.approx(40, rel=0.1)
    assert [year["year"] for year in synthetic["backtest"]] == [2021, 2022, 2023, 2024, 2025]


def test_the_readme_shows_this_plan():
    shown = railcadence("plan", *SYNTHETIC, "--as-of", "2025-12-31", env={"COLUMNS": "120"}).stdout
    excerpt = re.search(r"```text\n(ACT NOW.*?)```", (REPOSITORY / "README.md").read_text(encoding="utf-8"), re.S)[1]
    assert [line for line in excerpt.splitlines() if line.strip(" .") and line.removesuffix(" ...") not in shown] == []


@pytest.mark.long
def test_the_same_records_saved_another_way_give_the_same_plan(synthetic, tmp_path):
    def european(cell):
        if re.fullmatch(r"\d{4}-\d\d-\d\d", cell):
            return date.fromisoformat(cell).strftime("%d.%m.%Y")
        return cell.replace(".", ",") if re.fullmatch(r"\d+\.\d+", cell) else cell.upper() if cell.islower() else cell

    workbook = openpyxl.Workbook()
    for number, file in enumerate(SYNTHETIC):
        header, *rows = rows_of(file)
        random.Random(1).shuffle(rows)
        name = file.stem if file.stem == "slow_orders" else number  # its header would also do for tests
        with (tmp_path / f"export {name}.txt").open("w", newline="", encoding="utf-16") as saved:
            top = [["Synthetic railroad"], [], [name.upper().replace("_", " ") for name in header]]
            csv.writer(saved, delimiter=";").writerows([*top, *([*map(european, row)] for row in rows), []])
        sheet = workbook.create_sheet(file.stem)
        for row in [header, *rows]:
            sheet.append(row)
    workbook.save(tmp_path / "all.xlsx")
    assert plan(*tmp_path.glob("*.txt"), "--date-order", "dmy") == synthetic
    assert plan(tmp_path / "all.xlsx", *SYNTHETIC) == synthetic  # and twice over


def test_a_name_stays_text_in_every_export(tmp_path):
    names = ["007", "=1+1", "<b>x</b>", "[red]Süd;,\\", "http://localhost/x"]
    outs = [tmp_path / f"plan.{kind}" for kind in ("xlsx", "csv", "json", "ics")]
    done = railcadence(
        "plan",
        *small_line(tmp_path, *names),
        "--as-of=2025-12-31",
        *(f"--out={out}" for out in outs),
        f"--annual-report={tmp_path}/report.csv",
    )
    assert [name for name in names if name not in done.stdout] == []
    workbook = openpyxl.load_workbook(outs[0])
    for sheet in ("Segments", "Annual report"):
        cells = workbook[sheet]["A"][1:]
        assert {(cell.value, cell.data_type, cell.hyperlink) for cell in cells} == {(name, "s", None) for name in names}
    assert next(due.value.date() for name, due, *_ in workbook["Segments"].columns if name.value == "Due date") == date(
        2026, 3, 1
    )
    for file in (outs[1], tmp_path / "report.csv"):
        assert {row[0] for row in rows_of(file)[1:]} == {name.replace("=", "'=") for name in names}
    assert {entry["segment_id"] for entry in json.loads(outs[2].read_bytes())["segments"]} == set(names)
    events = icalendar.Calendar.from_ical(outs[3].read_bytes()).events
    assert {(event["summary"], event.start) for event in events} == {
        (f"Clear: Test {name}", date(2026, 3, 1)) for name in names
    }


def test_with_no_forecast_the_command_says_so_and_prints_no_costs(tmp_path):
    shown = railcadence_here("plan", *small_line(tmp_path, "A"), "--as-of=2025-12-31").stdout
    assert shown.startswith("CHECK RECORDS.")
    assert "There is no forecast of defects, breaks or costs." in " ".join(shown.split())
    assert [words for words in ("dollars", "All costs", "Optimum", "The next 12 months") if words in shown] == []


def test_the_annual_report_names_its_owner_and_says_what_is_missing(tmp_path):
    def report(*options):
        out = tmp_path / "report.csv"
        done = railcadence_here("plan", *SYNTHETIC, "--as-of=2025-12-31", "--json", "--annual-report", out, *options)
        line = dict(zip(*rows_of(out)[:2], strict=True))
        return [line[name] for name in ("owner_name", "division", "subdivision", "missing")], done.stderr

    (owner, *_, missing), said = report()
    assert (owner, "the track owner's name" in missing, "_" in missing, missing in said) == ("", True, False, True)
    assert report("--set", "owner_name=Synthetic Railroad")[0] == ["Synthetic Railroad", "East", "L1", ""]


def test_a_calendar_entry_keeps_its_uid_until_the_test_is_made(tmp_path):
    def event(tested, *options):
        railcadence(
            "plan",
            *small_line(tmp_path, "A", tested=tested),
            "--as-of=2025-12-31",
            "--out",
            tmp_path / "due.ics",
            *options,
        )
        return icalendar.Calendar.from_ical((tmp_path / "due.ics").read_bytes()).events[0]

    rules = json.loads((REPOSITORY / "scenarios" / "inputs" / "federal_rules.json").read_text())
    rules["searches"][2]["max_interval_mgt"] = 20
    (tmp_path / "ours.json").write_text(json.dumps(rules))
    first, moved, done = (
        event("2025-06-01"),
        event("2025-06-01", "--rules", tmp_path / "ours.json"),
        event("2025-12-01"),
    )
    assert first["uid"] == moved["uid"] != done["uid"]
    assert moved.start == date(2025, 11, 30)


@pytest.mark.parametrize(
    ("tested", "options", "cause"),
    [
        ("01/06/2025", [], "--date-order"),
        ("soon", [], "tests.csv, row 2"),
        ("2025-06-01", ["--as-of", "31/12/2025"], "YYYY-MM-DD"),
        ("2025-06-01", ["--out", "plan.pdf"], ".xlsx"),
        ("2025-06-01", ["--out", "tests.csv"], "would be lost"),
        ("2025-06-01", ["--set", "due_soon=3"], 'Did you mean "due_soon_days"'),
        ("2025-06-01", ["missing.csv"], "missing.csv"),
    ],
)
def test_bad_input_exits_2_with_its_cause(tmp_path, tested, options, cause):
    done = railcadence("plan", *small_line(tmp_path, "A", tested=tested), *options, cwd=tmp_path)
    assert (done.returncode, done.stdout, "Traceback" in done.stderr) == (2, "", False)
    assert cause in done.stderr


@needs_real_exports
def test_real_exports_as_they_are():
    done = railcadence("plan", *REAL, "--as-of", "2013-12-31", "--json")
    assert "2,919 kept" in done.stderr
    assert "TOT_DFLT_MGT -> mgt" in done.stderr
    # Each class 5 segment passes 30 MGT in March 2014, and 40 only in May, so its limit runs out with the amendment.
    recomputed = [
        ("1-A", 10, "2013-11-14", 4, printed("3.032"), 30, 0, printed("1.137"), "2017-01-06", "2018-11-14", "ok"),
        ("1-B", 17, "2013-09-23", 6, printed("78.267"), 271, 0, 16, "2014-01-17", "2014-03-24", "due_soon"),
        ("1-C", 17, "2013-09-23", 6, printed("78.241"), 351, 0, 14, "2014-01-01", "2014-03-24", "due_soon"),
        ("1-D", 18, "2013-09-23", 6, printed("78.123"), 162, 0, 18, "2014-01-24", "2014-03-24", "due_soon"),
        ("1-E", 18, "2013-09-23", 6, printed("78.071"), 25, 0, printed("19.518"), "2014-02-01", "2014-03-24", "ok"),
    ]
    assert recomputed == [
        (
            *(entry[name] for name in ("segment_id", "tests", "last_test_date")),
            *(entry["window"][name] for name in ("tests", "tonnage_mgt", "detected_defects", "service_defects")),
            *(entry[name] for name in ("chart_interval_mgt", "due_date", "rule_due_date", "status")),
        )
        for entry in json.loads(done.stdout)["segments"]
    ]


@needs_real_exports
def test_real_class_5_segments_would_be_in_breach_by_their_gaps_under_todays_limit(tmp_path):
    assert {entry["rule_status"] for entry in plan(*REAL, as_of="2013-03-26")["segments"]} == {"compliant"}
    book = json.loads((REPOSITORY / "scenarios" / "inputs" / "federal_rules.json").read_text(encoding="utf-8"))
    (tmp_path / "rules.json").write_text(json.dumps(book | {"amended_on": None}))
    entries = plan(*REAL, "--rules", tmp_path / "rules.json", as_of="2013-03-26")["segments"]
    assert [entry["rule_status"] for entry in entries] == ["compliant"] + ["breach"] * 4
    assert all(entry["rule_due_date"] > "2013-03-26" and entry["gaps"][0]["overdue"] for entry in entries[1:])


@needs_real_exports
def test_real_exports_as_a_double_track_line_under_other_names(tmp_path):
    for number, file in enumerate(REAL):
        header, *rows = rows_of(file)
        track = next(column for column, name in enumerate(header) if name.upper().startswith("TRACK"))
        doubled = [
            [
                main if column == track else f"{cell}/{main}" if header[column] == "Segment" else cell
                for column, cell in enumerate(row)
            ]
            for row in rows
            for main in "12"
            if row[track] == "0"
        ]
        with (tmp_path / f"{number}.csv").open("w", newline="") as saved:
            csv.writer(saved).writerows([header, *doubled])

    def dates(entries):
        return [(entry["tests"], entry["window"], entry["due_date"], entry["rule_due_date"]) for entry in entries]

    double = plan(*tmp_path.glob("*.csv"), as_of="2013-12-31")["segments"]
    assert dates(double) == 2 * dates(plan(*REAL, as_of="2013-12-31")["segments"])


@pytest.mark.parametrize("read_as", ["--settings", "--columns"])
@pytest.mark.parametrize("written_as", ["--out", "--left-out"])
def test_no_file_that_is_read_is_written_over(tmp_path, read_as, written_as):
    (file := tmp_path / "mine.json").write_text("{}")
    done = railcadence_here("plan", *small_line(tmp_path, "A"), read_as, file, written_as, file)
    assert ("would be lost" in done.stderr, file.read_text()) == (True, "{}")


@pytest.mark.parametrize("segments", [0, 1, 10, 25])
def test_a_plan_that_is_printed_in_parts_is_its_whole_json(segments, capsysbinary):
    made = Plan.model_validate(plan(*SYNTHETIC))
    made.segments = (made.segments * 25)[:segments]
    made.rules_edition = 'a text with "segments":[ in it'
    capsysbinary.readouterr()
    write_and_show(made, None, as_json=True)
    assert capsysbinary.readouterr().out == made.model_dump_json().encode() + b"\n"
