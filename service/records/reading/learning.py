"""What an upload teaches: for each sheet that was read, whatever its saved mapping does not say already."""

from collections.abc import Sequence
from itertools import chain
from typing import Any

from models.records.spellings import squashed
from service.records.reading.choices import Choices
from service.records.reading.lone_l import writes_l_for_low
from service.records.reading.mapping_choice import telling_headers
from service.records.reading.parsed_sheets import ParsedSheet
from service.records.reading.recalling import Recalled
from service.records.reading.sheet_mappings import Lesson, MappingContent, SheetMapping, laid_over
from service.records.reading.sheet_tops import SheetTop, orders_shown

ACCEPTED_FILE = "Accepted names"  # the import page makes this file of aliases itself, so there is nothing to learn


class UploadLessons:
    def __init__(self, given: Choices, saved: Sequence[SheetMapping]) -> None:
        self._given, self._saved = given, saved
        self._orders: list[tuple[Lesson, str]] = []  # of this upload's sheets
        self.lessons: list[Lesson] = []
        self.headers_seen: set[str] = set()

    def learn(self, top: SheetTop, recalled: Recalled, parsed: ParsedSheet) -> None:
        given, report, table = self._given, parsed.sheet, parsed.table.name
        if report.file == ACCEPTED_FILE or not (headers := list(filter(None, top.headers))):
            return
        known = recalled.mapping or MappingContent()
        entries = {header: entry for header in headers if (entry := given.entry_for(table, header)) is not None}
        if writes_l_for_low(parsed) and (rail := parsed.header_of("rail")):  # the next file may have no H to show it
            entries[rail] = entries.get(rail, {}) | {"values": entries.get(rail, {}).get("values", {}) | {"l": "low"}}
        before = known.entries_for(entries)
        if all(laid_over(before.get(header), entry) == before.get(header) for header, entry in entries.items()):
            entries = {}
        is_chosen = given.table_of(report.file, report.sheet) is not None
        overruled = top.named if is_chosen and table not in top.named else []
        lesson = Lesson(table=table, headers=headers)
        news: dict[str, Any] = {
            "date_order": self._date_order(lesson, known, recalled.choices, parsed),
            "decimal": given.decimal,
            "encoding": given.encoding_of(report.file),
            "table_chosen": is_chosen,
            "name_overruled": [each for each in overruled if each not in known.name_overruled],
        }
        news = {name: value for name, value in news.items() if value and value != getattr(known, name)}
        if entries:
            unscoped = [
                header
                for header in entries
                if (None, squashed(header)) in given.entries and (table, squashed(header)) not in given.entries
            ]
            news |= {"choices": entries, "for_any_table": unscoped}
        if news or not recalled.mapping or telling_headers(recalled.mapping, top.headers):
            based_on = recalled.mapping.id if recalled.mapping and not recalled.mapping.is_for(lesson) else None
            self.lessons.append(lesson.model_copy(update=news | {"based_on": based_on}))

    def keep_unused(self) -> None:
        """Keep the choices for headers that no sheet had, since one mapping may be sent ahead for all later files."""
        for scope in dict.fromkeys(table for table, _ in self._given.entries):
            lesson = Lesson(table=scope)
            entries = {
                self._given.headers[key]: entry
                for (table, key), entry in self._given.entries.items()
                if table == scope and entry and key not in self.headers_seen
            }
            before = next((each for each in self._saved if each.is_for(lesson)), lesson).entries_for(entries)
            if any(laid_over(before.get(header), entry) != before.get(header) for header, entry in entries.items()):
                self.lessons.append(Lesson(table=scope, choices=entries))

    def _date_order(self, lesson: Lesson, known: MappingContent, choices: Choices, parsed: ParsedSheet) -> str | None:
        """The order that the sheet's dates prove or were given. It is "both" if another such sheet had the other."""
        cells = (
            cell
            for header, name in parsed.sheet.mapping.items()
            if name in parsed.written and parsed.table.columns[name].kind in ("date", "moment", "month")
            if not choices.for_header(parsed.table.name, header).date_order
            for cell in parsed.written[name].distinct
        )
        shown = orders_shown(chain(lesson.headers, cells))  # the header of a month's column may be a date
        if shown is None or not (orders := shown or {self._given.date_order or ""} - {""}):
            return None
        # An order that the user gives for dates that prove nothing corrects the saved one.
        if known.date_order and (known.date_order == "both" or (shown and known.is_for(lesson))):
            orders = orders | {known.date_order}
        orders = orders | {order for other, order in self._orders if other.is_for(lesson)}
        self._orders += [(lesson, order) for order in orders]
        return "both" if len(orders) > 1 else next(iter(orders))
