"""The widest tables can be read whole on a phone, and on paper either way up."""

import pytest
from playwright.sync_api import expect

from tests.web.browsing import PHONE, assert_accessible

# A4 is the narrower sheet upright, and Letter the narrower on its side. Both are less their margins of 12 mm.
PAPER_WIDTHS = {"portrait": 703, "landscape": 965}
CUT_OFF = "tables => tables.filter(table => table.scrollWidth > table.clientWidth + 1).map(table => table.ariaLabel)"


@pytest.mark.parametrize("path", ["lists/segments", "lists/suspects", "renewal", "scorecard", "restrictions"])
def test_no_table_is_cut_off(page, path):
    page.goto(f"/networks/demo/{path}")
    tables = page.locator("main .scroll")
    assert tables.count() > 0
    page.set_viewport_size(PHONE)
    assert tables.evaluate_all(CUT_OFF) == []
    page.emulate_media(media="print")
    for way, width in PAPER_WIDTHS.items():
        page.set_viewport_size({"width": width, "height": 900})
        assert tables.evaluate_all(CUT_OFF) == [], way


def test_on_a_phone_each_value_names_its_column_and_the_list_still_sorts(page):
    page.set_viewport_size(PHONE)
    page.goto("/networks/demo/lists/defects")
    label = page.locator("td.date").first.evaluate("cell => getComputedStyle(cell, '::before').content")
    assert "Deadline" in label
    assert_accessible(page)
    page.get_by_role("link", name="Deadline").click()
    expect(page.locator("th[aria-sort]")).to_have_text("Deadline")
