"""Reading the cell formats that calamine, the workbook library, leaves out although they change a cell's meaning.

calamine gives 0.25 for a cell that shows 25%, 7 for one that shows 007, and nothing for #REF! or an uncalculated
formula.
"""

import io
import re
from datetime import date
from xml.etree import ElementTree
from zipfile import ZipFile

from service.records.reading.report import UnreadableError
from service.records.reading.sheets import EXCEL_EPOCH

_PERCENT = "%"
_UNCALCULATED = "#FORMULA!"
_BUILT_IN = {"9": "0%", "10": "0.00%"}
# calamine holds the whole rectangle that encloses a sheet's cells in memory, however empty it is.
_MOST_CELLS = 30_000_000


class CellFormats:
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        workbook = ElementTree.fromstring(archive.read("xl/workbook.xml"))
        from_1904 = any(each.get("date1904") in ("1", "true") for each in workbook.iterfind("{*}workbookPr"))
        self.epoch = date(1904, 1, 1) if from_1904 else EXCEL_EPOCH
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        targets = {link.attrib["Id"]: link.attrib["Target"] for link in links}
        self._members = {
            sheet.attrib["name"]: targets[value][1:] if targets[value].startswith("/") else f"xl/{targets[value]}"
            for sheet in workbook.iterfind("{*}sheets/{*}sheet")
            for key, value in sheet.attrib.items()
            if key.endswith("}id") and value in targets
        }
        self._styles = (
            _meaningful_styles(archive.read("xl/styles.xml")) if "xl/styles.xml" in archive.namelist() else {}
        )

    def special_cells(self, sheet: str) -> dict[tuple[int, int], str]:
        """The cells to correct, by row and column from 0. Each has "%", a pattern of zeros, or an error text."""
        xml = self._archive.read(self._members[sheet])
        _check_extent(xml)
        if not self._styles and not re.search(rb"t=[\"']e[\"']|[<:]f[ >/]", xml):
            return {}
        special: dict[tuple[int, int], str] = {}
        row = -1
        for _, element in ElementTree.iterparse(io.BytesIO(xml)):
            if not element.tag.endswith("}row"):
                continue
            row, column = int(element.get("r", row + 2)) - 1, -1
            namespace = element.tag.removesuffix("row")
            for cell in element:
                column = _column(cell.attrib["r"]) if "r" in cell.attrib else column + 1
                value = cell.findtext(f"{namespace}v")
                if cell.get("t") == "e":
                    special[row, column] = value if value and value.startswith("#") else "#VALUE!"
                elif not value and cell.get("t") != "str" and cell.find(f"{namespace}f") is not None:
                    special[row, column] = _UNCALCULATED
                elif value and (form := self._styles.get(cell.get("s", "0"))):
                    special[row, column] = form
            element.clear()
        return special


def displayed(value: object, form: str) -> object:
    """A cell's value as the spreadsheet shows it, given its entry in `special_cells`."""
    if form.startswith("#"):
        return form
    if not isinstance(value, float):
        return value
    if form == _PERCENT:
        return f"{value * 100:.9f}%"
    return f"{value:0{len(form)}.0f}" if value.is_integer() else value


def _meaningful_styles(xml: bytes) -> dict[str, str]:
    styles = ElementTree.fromstring(xml)
    codes = _BUILT_IN | {
        each.attrib["numFmtId"]: each.attrib["formatCode"] for each in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    meaningful = {}
    for index, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
        # A quoted or escaped % is only a label, and does not scale the value.
        code = re.sub(r'"[^"]*"|[\\_].', " ", codes.get(style.get("numFmtId", ""), ""))
        if _PERCENT in code:
            meaningful[str(index)] = _PERCENT
        elif re.fullmatch("0{2,20}", code):
            meaningful[str(index)] = code
    return meaningful


def _check_extent(xml: bytes) -> None:
    far_columns = {cell[1] for cell in re.finditer(rb'c r="([A-Z]{2,3})\d+"[^>/]*>', xml)}
    width = max((_column(letters.decode()) + 1 for letters in far_columns), default=26)
    height = max((int(row[1]) for row in re.finditer(rb'row r="(\d{1,12})"[^>/]*>', xml)), default=0)
    if width * height > _MOST_CELLS:
        raise UnreadableError(
            f"The sheet spans {height:,} rows and {width:,} columns. Delete the stray cells, or save it as CSV."
        )


def _column(reference: str) -> int:
    number = 0
    for letter in reference.rstrip("0123456789")[:3]:
        number = number * 26 + ord(letter) - ord("A") + 1
    return number - 1
