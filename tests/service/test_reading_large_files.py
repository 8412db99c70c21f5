"""A large CSV file is read by columns, with Arrow. It must give just what reading it row by row gives."""

import itertools
import random
import subprocess
import sys

import numpy as np
import pytest

from models.records.arrays import runs_of
from service.records.reading import gathering, regular_rows
from service.records.reading.files import read_files
from service.records.reading.numbers import are_plain
from service.records.reading.ranks import combined, order_of, ranked
from service.records.reading.report import ImportRefusedError
from store.record_fields import as_fields
from tests.service.stored import SYNTHETIC

HEADER = ["segment_id", "line", "milepost", "date", "defect_id", "type", "remark"]
# These keep each row on one line, with as many cells as the header.
REGULAR_CELLS = ['"a,b; c"', '"say ""so"""', '""', '" x"', "x ", "é", "\ufeffx", "NULL", "\x1a", "a\x0cb", "\\", "'"]
REGULAR_LINES = ["", ",,,,,,", ",".join(HEADER), "Total,,9,,,,", ",Total,9,,,,", "-,-,-,-,-,-,-", "Page 2,,,,,,"]
REGULAR_LINES += ["lone,,,,,,", ",,,,,,lone", "line,date,mgt,,,,"]
IRREGULAR_CELLS = [' "a,b"', " x", 'a"b', '"a"b', '"open', '"a\nb"', '"a\r\nb"', "a\rb", "a,b", "\0", "x" * 140_000]
IRREGULAR_LINES = ["A,L,1", "# a remark", "   ", '"', "A,L,1,2024-01-01,D,DF,,,"]


def export(seed, odd_cells, odd_lines):
    draw = random.Random(seed)
    rows = [
        [
            draw.choice(["A", "b", ""]),
            "L",
            f"{draw.random():.2f}",
            f"2024-01-{draw.randint(1, 28):02}",
            f"D{at}",
            "DF",
            "",
        ]
        for at in range(170)
    ]
    if unheaded := draw.random() < 0.25:
        rows = [[*row, "x" * (draw.random() < 0.02)] for row in rows]
    for _ in range(draw.randrange(4)):
        draw.choice(rows)[draw.randrange(len(HEADER))] = draw.choice(odd_cells)
    lines = [",".join(row) for row in rows]
    for _ in range(draw.randrange(4)):
        line = draw.choice(odd_lines)
        lines.insert(draw.choice([0, 1, draw.randrange(len(lines))]), line + "," * (unheaded and bool(line)))
    top = draw.choice([[], ["Defects", ""], ['"A title of', 'two lines"']])
    stray = "stray" + "," * (len(HEADER) - 1 + unheaded)
    foot = draw.choice([[], [""], ["", "170 rows"], ["", stray, *[""] * 120]])
    text = draw.choice(["\n", "\r\n"]).join([*top, ",".join(HEADER) + "," * unheaded, *lines, *foot])
    return (draw.choice(["", "\ufeff"]) + text.replace(",", draw.choice(",;\t|"))).encode()


def outcome(raw):
    try:
        records, report = read_files([("defects.csv", raw)], skip_invalid=True)
    except ImportRefusedError as refused:
        return refused.report.model_dump()
    return report.model_dump(), report.left_out, as_fields(records.defects)


@pytest.fixture
def is_read_by_columns(monkeypatch):
    """Checks that both ways of reading a file agree, and says whether Arrow took it."""
    original, results = regular_rows.regular_rows, []

    def recording(*args, **options):
        results.append(original(*args, **options))
        return results[-1]

    def check(raw):
        results.clear()
        by_rows = outcome(raw)
        with monkeypatch.context() as patch:
            patch.setattr(gathering, "LARGE_FILE_BYTES", 1)
            assert outcome(raw) == by_rows
        return any(results)

    monkeypatch.setattr(regular_rows, "regular_rows", recording)
    monkeypatch.setattr(regular_rows, "_SEARCHED_AT_ONCE", 500)
    return check


def test_a_regular_file_is_read_by_columns_to_the_same_result(is_read_by_columns):
    assert sum(is_read_by_columns(export(seed, REGULAR_CELLS, REGULAR_LINES)) for seed in range(60)) > 50


def test_an_irregular_file_gives_the_same_result(is_read_by_columns):
    cells, lines = REGULAR_CELLS + IRREGULAR_CELLS, REGULAR_LINES + IRREGULAR_LINES
    assert {is_read_by_columns(export(seed, cells, lines)) for seed in range(60)} == {True, False}


@pytest.mark.parametrize("cell", IRREGULAR_CELLS, ids=lambda cell: repr(cell[:9]))
def test_one_irregular_cell_keeps_a_file_from_arrow(is_read_by_columns, cell):
    rows = [f"A,L,1,2024-01-01,{cell if at == 9 else at},DF," for at in range(170)]
    assert not is_read_by_columns("\n".join([",".join(HEADER), *rows]).encode())


@pytest.mark.parametrize("encoding", ["utf-16", "cp1252"])
def test_another_encoding_is_read_row_by_row(is_read_by_columns, encoding):
    rows = [f"é,L,1,2024-01-01,{at},DF," for at in range(170)]
    assert not is_read_by_columns("\n".join([",".join(HEADER), *rows]).encode(encoding))


def test_a_file_of_several_of_arrows_blocks_gives_the_same_result(is_read_by_columns, monkeypatch):
    monkeypatch.setattr(gathering, "LARGE_FILE_BYTES", 2**30)
    rows = [f"S{at // 70},L,{at % 997},2024-01-{at % 28 + 1:02},D{at},DF,{'x' * 900}" for at in range(3000)]
    rows[1500] = "Total,,9,,,,"
    assert is_read_by_columns("\n".join([",".join(HEADER), *rows]).encode())


@pytest.mark.parametrize("later", ["D3", "d3", "", "NULL"])
def test_numbers_that_repeat_only_far_down_the_file_give_the_same_result(is_read_by_columns, later):
    rows = [f"A,L,{at % 7},2024-01-01,{later if at in (1200, 1300) else f'D{at}'},DF," for at in range(1600)]
    assert is_read_by_columns("\n".join([",".join(HEADER), *rows]).encode())


def test_small_files_do_not_load_arrow():
    code = (
        "import sys, pathlib; from service.records.reading.files import read_exports;"
        "read_exports(list(map(pathlib.Path, sys.argv[1:]))); sys.exit('pyarrow' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code, *SYNTHETIC], check=False).returncode == 0


@pytest.mark.parametrize("names", [3, 5000])
def test_texts_are_ranked_by_name_and_then_by_spelling(names):
    draw = random.Random(names)
    texts = [f"{draw.choice('aAbB')}{draw.randrange(names)}" for _ in range(3000)]
    by_name, by_spelling = ranked(np.array(texts, object))
    assert by_name.tolist() == np.unique(np.char.lower(texts), return_inverse=True)[1].tolist()
    assert by_spelling.tolist() == np.unique(texts, return_inverse=True)[1].tolist()


def test_ranks_too_wide_for_one_number_keep_their_order():
    columns = list(np.random.default_rng(1).choice([-1, 7, 2**20], (9, 500)).astype(np.intc))
    assert order_of(columns).tolist() == np.lexsort(columns[::-1]).tolist()
    assert (combined(columns) - 1).tolist() == np.unique(columns, axis=1, return_inverse=True)[1].tolist()


@pytest.mark.parametrize("letters", ["AZ-9", "az_9", "AZ_9", "AZ[9", "Aß", "éz"])
def test_texts_in_one_case_are_ranked_as_if_case_were_ignored(letters):
    texts = ["".join(each) for each in itertools.product(letters, repeat=2)]
    in_order = sorted(map(str.casefold, texts))
    assert ranked(np.array(texts, object))[0].tolist() == [in_order.index(text.casefold()) for text in texts]


def test_equal_texts_make_one_run_whether_or_not_they_are_one_object():
    names = [f"L{line}" for line in (1, 1, 2, 2, 1)]
    firsts, lengths = runs_of(np.repeat(np.array(names, object), 500))
    assert (firsts.tolist(), lengths.tolist()) == ([0, 1000, 2000], [1000, 1000, 500])


def test_only_a_column_of_plain_numbers_is_read_at_once():
    assert are_plain(["1", "2.5", "3."])
    for odd in ("", "1\n2", "1,5", "-1", "1e3", "nan", "P 6", "1" * 16, "\u0663", 1.0):
        assert not are_plain(["1", odd])
