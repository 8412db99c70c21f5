"""The names of the sheets in a calculator's workbook."""

import pytest

from service.web.calculators.downloads import sheet_name


@pytest.mark.parametrize(
    ("title", "name"),
    [
        ("2 Dollars a year (* not feasible)", "2 Dollars a year"),
        ("4 The report's closed-form balance", "4 The report\N{RIGHT SINGLE QUOTATION MARK}s closed-form"),
        ("5 Miles/day: by year", "5 Miles day by year"),
    ],
)
def test_a_name_is_one_that_excel_takes_and_ends_on_a_whole_word(title, name):
    assert sheet_name(title) == name
