"""Reading the dates in one column, each with any time of day. The order of day and month is decided once for all."""

import re
from datetime import UTC, date, datetime, time, timedelta
from typing import NamedTuple

from scenarios.core.messages import Message
from service.records.reading.choices import Choices
from service.records.reading.hints import (
    DATE_ORDER_OPTION,
    DATE_ORDER_VALUES,
    header_hint,
)
from service.records.reading.month_names import full_year, month_number
from service.records.reading.names import either
from service.records.reading.sheets import Cell, cell_text, shown
from service.records.reading.times import DAY_SECONDS, split_time, time_at, without_utc, written_time, zone_named
from service.records.reading.values import CellError, ColumnCells

# Excel's day numbers for 1980 to 2099. A smaller number is more likely a year, or another system's day number.
_SERIALS = range(29_221, 73_051)
_YEAR_FIRST = re.compile(r"(\d{4})[-/. ]+(\d{1,2}|[a-z]+)[-/. ]+(\d{1,2})\.?|(\d{4})(\d\d)(\d\d)")
_ISO_DATE = re.compile(r"(20\d\d)-(0[1-9]|1[0-2])-(\d\d)", re.ASCII)
_DAY_NAME = re.compile(r"(\d{1,2})(?:st|nd|rd|th)?[-/. ]*(?:of )?([a-z]+)[-/., ]*(\d{4}|\d\d)")
_NAME_DAY = re.compile(r"([a-z]+)[-/. ]*(\d{1,2})(?:st|nd|rd|th)?[-/., ]+(\d{4}|\d\d)")
_YEAR_LAST = re.compile(r"(\d{1,2})([-/. ]) ?(\d{1,2})\2 ?(\d{4}|\d\d)")
_DIGITS_ALONE = re.compile(r"((?:19|20)\d\d(?:0[1-9]|1[0-2])(?:[0-2]\d|3[01]))((?:[01]\d|2[0-3])(?:[0-5]\d){1,2})")
_MILLISECONDS = re.compile(r"(-?\d{11,13})(?:\.0+)?|\\?/date\((-?\d{1,15})([-+]\d{4})?\)\\?/")
# What databases and spreadsheets write for "no date": zeros, an empty mask, or the least date that they can hold.
_NO_DATE = re.compile(
    r"[-0/.: ]+|0001-01-01|0?1/0?1/0001|1753-01-01|0?1/0?1/1753|1899-12-3[01]|12/3[01]/1899|3[01][/.]12[/.]1899"
    r"|1900-01-00|0?1/0?0/1900|0?0[/.]0?1[/.]1900|0?0-jan-(19)?00|\\?/date\(-621355\d{8}([-+]\d{4})?\)\\?/"
)
_ZERO_DAY = date(1900, 1, 1)  # SQL Server's, which it gives for an empty text
_UNIX_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
ORDER_WORDS = {"dmy": "day first", "mdy": "month first"}
_NOT_A_DATE = "This is not a date. Write it like 2013-02-25."


class _NumericDate(NamedTuple):
    """A date like 01/02/2024, before it is known whether the day or the month comes first."""

    first: int
    second: int
    year: str
    mark: str


class DateParser:
    """`may_be_zero` says that 1 January 1900 stands for no date in this column."""

    def __init__(self, column: ColumnCells, choices: Choices, epoch: date, *, may_be_zero: bool = False) -> None:
        self._column, self._epoch, self._may_be_zero = column, epoch, may_be_zero
        self._network_zone = choices.time_zone
        self._header_zone = UTC if without_utc(column.match.header) else None
        self._noted: set[str] = set()
        self._days: dict[str, date | None] = {}  # many cells differ only in their time
        self._numeric: dict[Cell, _NumericDate] = {
            cell: _NumericDate(int(parts[1]), int(parts[3]), parts[4], parts[2])
            for cell in column.cells
            if isinstance(cell, str) and not cell[:4].isdigit()
            if (parts := _YEAR_LAST.fullmatch(text := split_time(cell)[0])) and not _NO_DATE.fullmatch(text)
        }
        self._order = self._settle(column.match.choice.date_order or choices.date_order)

    def parse(self, cell: Cell) -> date | None:
        """The cell's date. It is a `datetime` if the cell has a time, with the zone if that is known."""
        if isinstance(cell, date):
            day = self._date(cell, str(cell.year), cell.month, cell.day)
            return day and (cell.replace(tzinfo=self._header_zone) if isinstance(cell, datetime) else day)
        if isinstance(cell, str) and (parts := _ISO_DATE.fullmatch(cell)):  # as most are, so it saves time
            return self._date(cell, parts[1], int(parts[2]), int(parts[3]))
        text, clock = split_time(cell_text(cell))
        if len(text) > 10 and not clock:
            # Twelve digits such as 202506171530 are also milliseconds in 1976, but hardly ever a whole hour there.
            if (parts := _DIGITS_ALONE.fullmatch(text)) and (len(text) > 12 or int(text) % 3_600_000):
                text, clock = parts.groups()
            elif (parts := _MILLISECONDS.fullmatch(text)) and not _NO_DATE.fullmatch(text):
                return self._since_1970(cell, int(parts[1] or parts[2]), parts[3])
        if parts := re.fullmatch(r"(\d{5})[.,](\d+)", text):
            text, clock = parts[1], clock or time_at(float(f".{parts[2]}") * DAY_SECONDS).isoformat()
        if text not in self._days:
            self._days[text] = self._day(cell, text)
        day = self._days[text]
        return self._at(cell, day, clock) if day and clock else day

    def _day(self, cell: Cell, text: str) -> date | None:
        if _NO_DATE.fullmatch(text):
            self._none(cell)
            return None
        if numeric := self._numeric.get(cell):
            day, month = numeric[:2] if self._order == "dmy" else (numeric.second, numeric.first)
            return self._date(cell, numeric.year, month, day)
        if parts := _YEAR_FIRST.fullmatch(text):
            year, name, number = filter(None, parts.groups())
        elif parts := _DAY_NAME.fullmatch(text):
            number, name, year = parts.groups()
        elif parts := _NAME_DAY.fullmatch(text):
            name, number, year = parts.groups()
        elif re.fullmatch(r"\d{5}", text) and int(text) in _SERIALS:
            return self._note("numbers are read as Excel's dates", cell, self._epoch + timedelta(int(text)))
        else:
            raise CellError(_NOT_A_DATE)
        return self._date(cell, year, month_number(name), int(number))

    def _date(self, cell: Cell, year: str, month: int, day: int) -> date | None:
        if year == "9999" and self._column.match.column.open_ended:
            return None  # databases use this year to mean "no end"
        number = full_year(year)
        try:
            found = date(number, month, day)
        except ValueError:
            order = f", with the {ORDER_WORDS[self._order]}" if cell in self._numeric else ""
            raise CellError(f"There is no such day{order}. Correct it.") from None
        if found == _ZERO_DAY and self._may_be_zero:
            self._none(cell)
            return None
        return self._note("years have two digits", cell, found) if len(year) == 2 else found

    def _at(self, cell: Cell, day: date, clock: str) -> date:
        if not (written := written_time(clock)):
            return self._note("a time that cannot be read is left out", cell, day)
        zone = zone_named(written.zone, self._network_zone) if written.zone else self._header_zone
        if written.zone and not zone:
            self._note("a time zone that is not known, or could be several, is taken as the network's", cell, day)
        return datetime.combine(day, written.clock, zone) if zone or written.clock != time() else day

    def _since_1970(self, cell: Cell, milliseconds: int, offset: str | None) -> date | None:
        try:
            zone = zone_named(offset, None) if offset else None
            moment = (_UNIX_EPOCH + timedelta(seconds=milliseconds // 1000)).astimezone(zone or UTC)
        except OverflowError:
            raise CellError(_NOT_A_DATE) from None
        if not self._date(cell, f"{moment.year:04}", moment.month, moment.day):
            return None
        return self._note("numbers are read as milliseconds since 1970", cell, moment)

    def _note(self, kind: str, cell: Cell, day: date) -> date:
        if kind not in self._noted:
            self._noted.add(kind)
            self._column.note(f"{kind}, so {shown(cell)} is {day}")
        return day

    def _none(self, cell: Cell) -> None:
        if "none" not in self._noted:
            self._noted.add("none")
            self._column.note(f"{shown(cell)} stands for no date, and is taken as empty")

    def _settle(self, chosen: str | None) -> str:
        """The column's order, "dmy" or "mdy". Any date with a day after the 12th is evidence for one of them."""
        column, numeric = self._column, self._numeric
        evidence: dict[str, Cell] = {}
        for cell, each in numeric.items():
            if 1 <= min(each[:2]) <= 12 < max(each[:2]) <= 31:
                evidence.setdefault("dmy" if each.first > 12 else "mdy", cell)
        ambiguous = [cell for cell, each in numeric.items() if each.first != each.second and max(each[:2]) <= 12]
        if evidence and not ambiguous:
            self._check_not_half_converted(next(iter(evidence.values())))
        if chosen and evidence and chosen not in evidence:
            [(order, cell)] = evidence.items()
            choice = header_hint(column.match.header, '{"date_order": "ORDER"}')
            raise column.doubt(
                cell,
                Message(
                    "This date has the {}, but the order given is {}. Change {}, or set this column's own order "
                    "{api:(dmy or mdy) }in {}.",
                    ORDER_WORDS[order],
                    either(chosen, ORDER_WORDS[chosen]),
                    DATE_ORDER_OPTION,
                    choice,
                ),
            )
        if not chosen:
            self._check_settled(evidence, ambiguous)
        order = chosen or next(iter(evidence), "mdy")
        if evidence or ambiguous:
            column.note(f"dates have the {ORDER_WORDS[order]}, as {'given' if chosen else f'{evidence[order]} shows'}")
        return order

    def _check_settled(self, evidence: dict[str, Cell], ambiguous: list[Cell]) -> None:
        remedy = Message("Give {} in {}", DATE_ORDER_VALUES, DATE_ORDER_OPTION)
        if len(evidence) > 1:
            raise self._column.doubt(
                evidence["dmy"],
                Message("This date has the day first, but {} has the month first. {}.", evidence["mdy"], remedy),
            )
        if ambiguous and not evidence:
            raise self._column.doubt(
                ambiguous[0], Message("The day or the month could come first, and no row shows which. {}.", remedy)
            )
        # 25/02/13 could also have the year first, but 02/25/13 could not. A date with points never has the year first.
        short = [cell for cell, each in self._numeric.items() if len(each.year) == 2 and each.mark != "."]
        if short and len(short) == len(self._numeric) and "mdy" not in evidence:
            raise self._column.doubt(
                short[0],
                Message("A two-digit year could come first or last. {}, or write four digits.", remedy),
            )

    def _check_not_half_converted(self, text: Cell) -> None:
        """Catch a column that Excel opened with the wrong date order.

        Excel swaps the day and month of the dates where it can, and leaves the others as text.
        """
        converted = [cell for cell in self._column.cells if isinstance(cell, date)]
        if any(day.day != day.month for day in converted) and all(day.day <= 12 for day in converted):
            raise self._column.doubt(
                text,
                "Dates after the 12th are text and the others are date cells, so the spreadsheet has probably "
                "swapped their days and months. Give the original export, or retype the dates.",
            )
