"""The checks on whole rows, duplicates and corrections, and segments that overlap."""

import itertools
import random

import numpy as np
import pytest

from models.records import Segments, in_force
from models.records.tables.segments import clashes
from service.records.reading.files import read_files
from service.records.reading.report import ImportRefusedError

SEGMENTS = "segment_id,line,track,from_mp,to_mp,effective_from,effective_to\n"
RUNS = "line,from_mp,to_mp,date,valid\n"
TONNAGE = "segment_id,year,month,mgt\n"
DEFECTS = "line,milepost,date,defect_id,size_pct\n"


def read(*contents, **options):
    return read_files([(f"{number}.csv", text.encode()) for number, text in enumerate(contents)], **options)


def faults(*contents):
    with pytest.raises(ImportRefusedError) as refused:
        read(*contents)
    return refused.value.report.faults


def counts(sheet):
    return sheet.rows_kept, sheet.rows_duplicate, sheet.rows_corrected, sheet.rows_skipped


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (RUNS + "N,1,,2013-02-25,", "both mileposts"),
        (RUNS + "N,,,2013-02-25,", "needs its mileposts"),
        (RUNS + ",1,2,2013-02-25,", "place is missing"),
        (RUNS + "N,1,9999,2013-02-25,", "5,000 miles"),
        (SEGMENTS + "A,N,1,4,4,,", "ends where it starts"),
        (SEGMENTS + "A,N,1,,,,", "no length"),
        (SEGMENTS + ",N,1,4,5,,", "segment_id is missing"),
        (SEGMENTS + "A,N,1,4,5,2013-01-02,2013-01-01", "before effective_from"),
        (TONNAGE + "A,13,1,5", "four digits"),
        (TONNAGE + "A,2013,1,", "Give 0"),
        (TONNAGE + "A,2013,1,450", "in a month"),
        (DEFECTS + "N,1,2013-02-25,7,101", "0 to 100"),
        ("segment_id,date,repaired_date\nA,2013-02-25,2013-02-24", "before the defect"),
        ("defect_id,line,date,action\n,N,2013-02-25,barred", "No defect is named"),
    ],
)
def test_an_incomplete_or_inconsistent_row_has_one_fault(content, cause):
    [fault] = faults(content)
    assert (fault.row, fault.skippable) == (2, True)
    assert cause in fault.cause


def test_reversed_ranges_are_put_in_order_and_empty_ones_are_kept():
    tests = read(RUNS + "N,9,3,2013-02-25,\nN,3,9,2013-02-25,\nN,2,2,2013-02-25,")[0].tests
    assert (tests.from_mp.tolist(), tests.to_mp.tolist()) == ([2, 3], [2, 9])


def test_actions_are_read_by_synonyms_and_a_relay_with_a_blank_rail_among_named_ones_is_unknown():
    records, _ = read(
        "Defect No,Date Found,Action Date,Action,Speed\n007,2013-02-25,2013-02-26,Slow order,30",
        "segment_id,relay_date,rail\nA,2013-02-25,\nA,2013-02-25,Both\nA,2013-02-25,L",
    )
    actions = records.actions
    assert (actions.defect_id[0], actions.action[0], actions.speed_mph[0]) == ("007", "slow_order", 30)
    assert (str(actions.defect_date[0]), str(actions.date[0])) == ("2013-02-25", "2013-02-26")
    assert records.relays.rail.tolist() == ["both", "left", "unknown"]


def test_a_later_file_corrects_an_earlier_one():
    records, report = read(TONNAGE + "A,2013,1,5\nA,2013,2,6", TONNAGE + "a,2013,1,5.0\nA,2013,2,7\nA,2012,,80")
    assert (records.tonnage.month.tolist(), records.tonnage.mgt.tolist()) == ([0, 1, 2], [80, 5, 7])
    assert [counts(sheet) for sheet in report.sheets] == [(2, 0, 0, 0), (1, 1, 1, 0)]


def test_two_values_for_one_key_in_one_file_are_both_faults():
    content = TONNAGE + "A,2013,1,5\nB,2013,1,5\na,2013,1,6"
    assert [(fault.row, fault.cause[:5]) for fault in faults(content)] == [(2, "Row 4"), (4, "Row 2")]
    with pytest.raises(ImportRefusedError):  # leaving both out would lose the right one
        read(content, skip_invalid=True)


def test_a_run_stays_invalid_until_a_later_file_says_that_it_is_valid():
    valid, invalid, silent = (f"N,1,2,2013-02-25,{flag}\n" for flag in ("yes", "no", ""))
    for rows in itertools.permutations([valid, invalid, silent]):
        assert read(RUNS + "".join(rows))[0].tests.valid.tolist() == [0]
    assert read(RUNS + invalid, RUNS + silent)[0].tests.valid.tolist() == [0]
    assert read(RUNS + invalid, RUNS + valid)[0].tests.valid.tolist() == [1]


def test_a_defects_id_may_be_used_again_on_another_day_and_its_milepost_corrected():
    records, report = read(DEFECTS + "N,1,2013-02-25,d7,20\nN,1,2013-02-26,d7,20", DEFECTS + "n,1.5,2013-02-25,D7,20")
    assert (records.defects.milepost.tolist(), counts(report.sheets[1])) == ([1.5, 1], (0, 0, 1, 0))


def test_equal_defects_with_no_id_are_counted_as_separate_records():
    small, large = "N,1,2013-02-25,,20\n", "N,1,2013-02-25,,60\n"
    records, report = read(DEFECTS + large + small + small, DEFECTS + small + large + small + large)
    assert (records.defects.size_pct.tolist(), counts(report.sheets[1])) == ([20, 20, 60, 60], (1, 3, 0, 0))


def test_the_order_of_rows_does_not_change_the_records():
    draw = random.Random(1)
    cells = ("NnS", "012", "012", ["2013-02-25"], "yn ", "aAb")
    rows = [",".join(map(draw.choice, cells)) for _ in range(200)]
    first, second = (read("\n".join([RUNS.strip() + ",car", *each]))[0].tests for each in (rows, sorted(rows)))
    assert len(first) == 12
    for name, column in vars(first).items():
        np.testing.assert_array_equal(column, getattr(second, name))


@pytest.mark.parametrize(
    ("second", "cause"),
    [
        ("B,n,1,39.9,80,,", "overlaps"),
        ("B,N,1,0,40,2013-12-31,", "overlaps"),
        ("A,N,1,0,30,2013-06-01,", "another row in force"),
        ("B,N,1,40,80,,", None),
        ("B,N,2,0,40,,", None),
        ("B,,1,0,40,,", None),
        ("B,N,1,0,40,2014-01-01,", None),
        ("A,N,1,0,30,2013-12-31,", None),
    ],
)
def test_segments_may_not_share_track_at_one_time(second, cause):
    files = SEGMENTS + "A,N,1,0,40,,2013-12-31", SEGMENTS + second
    if cause is None:
        assert len(read(*files)[0].segments) == 2
    else:
        assert [(fault.file, cause in fault.cause) for fault in faults(*files)] == [("0.csv", True), ("1.csv", True)]
        with pytest.raises(ImportRefusedError):
            read(*files, skip_invalid=True)


def test_clashes_match_a_check_of_every_pair():
    draw = np.random.default_rng(1)
    start, since = draw.integers(0, 400, 150), np.datetime64("2013-01-01") + draw.integers(0, 50, 150)
    segments = Segments.of(
        segment_id=[f"S{number}" for number in range(150)],
        line=draw.choice(["N", "S"], 150).tolist(),
        from_mp=start,
        to_mp=start + draw.integers(1, 30, 150),
        effective_from=since,
        effective_to=since + 5,
    )
    first, last = in_force(segments)
    meets = (segments.from_mp[:, None] < segments.to_mp) & (first[:, None] <= last)
    pairs = meets & meets.T & (segments.line[:, None] == segments.line) & ~np.eye(150, dtype=bool)
    other = clashes(segments)
    assert 0 < pairs.any(axis=1).sum() < 150
    assert (other >= 0).tolist() == pairs.any(axis=1).tolist()
    assert pairs[np.flatnonzero(other >= 0), other[other >= 0]].all()
