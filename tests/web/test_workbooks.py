"""A workbook for reading has words and rounded figures, and a CSV file keeps its codes. No browser is needed."""

import io
import re
from typing import Literal, get_args, get_origin

import openpyxl
import pytest
from pydantic import BaseModel

from scenarios.network_itinerary.schema import NetworkItinerary
from scenarios.packet.schema import Packet
from scenarios.plan.schema import Plan
from scenarios.registry import CALCULATIONS
from scenarios.restrictions.schema import RestrictionList
from service.exports.readable_sheets import WORDS_BY_FIELD, readable
from service.exports.spreadsheets import Sheet
from service.web.case_links import packed
from service.web.forms.path_labels import BETWEEN
from tests.web.networks import csv_rows

DEMO = "/networks/demo"


def unreadable(sheets):
    """The cells that hold a code, TRUE or FALSE, or a figure with more digits than six decimals or six figures."""

    def is_unreadable(cell):
        if isinstance(cell, float):
            return cell not in (round(cell, 6), float(f"{cell:.6g}"))
        return isinstance(cell, bool) or (isinstance(cell, str) and re.search(r"\b[a-z]+_[a-z]+", cell))

    return {(sheet.title, cell) for sheet in sheets for row in sheet.values for cell in row if is_unreadable(cell)}


def workbook_at(site, address, **query):
    content = site.client.get(address, params=query).raise_for_status().content
    return openpyxl.load_workbook(io.BytesIO(content), read_only=True)


def fields_with_codes(kind, name=""):
    if get_origin(kind) is Literal:
        return {name}
    if isinstance(kind, type) and issubclass(kind, BaseModel):
        inner = [(field.annotation, key) for key, field in kind.model_fields.items()]
    else:
        inner = [(each, name) for each in get_args(kind)]
    return {found for each, key in inner if key not in ("settings", "trial") for found in fields_with_codes(each, key)}


@pytest.mark.parametrize("result", [Plan, Packet, RestrictionList, NetworkItinerary])
def test_every_field_that_holds_a_code_is_worded(result):
    assert set() < fields_with_codes(result) <= WORDS_BY_FIELD.keys()


def test_a_name_that_looks_like_a_code_is_left_alone():
    sheet = Sheet("Segments", ["segment_id", "verdict", "status", "hazmat"], [["act_now", "act_now", "ok", False]])
    assert readable([sheet])[0].rows == [["act_now", "Act now", "Not yet due", "No"]]


@pytest.mark.parametrize(
    ("address", "query"),
    [
        (f"/v1{DEMO}/plans/latest", {}),
        (f"/v1{DEMO}/packet", {"segment_id": "L1-03"}),
        (f"/v1{DEMO}/restrictions", {}),
        (f"{DEMO}/budget", {}),
        *((f"{DEMO}/lists/{which}", {}) for which in ("segments", "reasons", "defects", "violations")),
    ],
)
def test_a_networks_workbook_is_readable(site, address, query):
    assert unreadable(workbook_at(site, address, format="xlsx", **query)) == set()


def test_a_lists_csv_file_keeps_the_codes_that_its_workbook_words(site):
    address = f"{DEMO}/lists/segments"
    headings, first, *_ = workbook_at(site, address, format="xlsx").active.values
    worded, coded = dict(zip(headings, first, strict=True)), csv_rows(site.client.get(f"{address}?format=csv").content)
    for column in ("Verdict", "Network verdict"):
        assert (worded[column], coded[0][column]) == ("Act now", "act_now")


@pytest.mark.parametrize("name", ["annual-cost", "detail-fracture", "remedial-action", "sensitivity"])
def test_a_calculators_workbook_is_readable(site, name):
    book = workbook_at(site, "/results/download", of=f"{name}.{packed(CALCULATIONS[name].example)}")
    _summary_with_its_link, *sheets, _to_paste_back = book
    assert unreadable(sheets) == set()
    headings = [cell for sheet in sheets for cell in next(sheet.values)]
    figures = [row[0] for sheet in sheets if sheet.title.endswith(("Figures", "Inputs")) for row in sheet.values]
    assert [name for name in headings + figures if BETWEEN in name] == []
