"""Pasting into a table. A whole table replaces what was there, and anything less fills only its own cells."""

from dataclasses import dataclass, field

from service.records.reading.report import counted
from service.records.reading.sheets import MOST_TITLE_ROWS
from service.web.forms.draft import Draft
from service.web.forms.labels import label
from service.web.forms.pasting.blocks import PastedBlock, read_block
from service.web.forms.pasting.headings import PasteTarget
from service.web.forms.pasting.remarks import PasteRemarks, UnreadablePasteError, in_a_sentence, refuse
from service.web.forms.pasting.splitting import separator_of, split_rows, squared
from service.web.forms.shapes import Field, Rows, Text


def paste_table(draft: Draft, shape: Rows, name: str, text: str, *, row: int = 0, column: int = 0) -> None:
    """Paste into the cell at this row and column."""
    table = PastedTable(draft, shape, name)
    try:
        table.place(table.read(text, column), min(row, draft.row_count(shape, name)), column)
    except UnreadablePasteError as error:
        return refuse(draft, name, error)
    return table.remarks.leave_in(draft, name)


@dataclass
class PastedTable:
    """One paste into one table of a draft."""

    draft: Draft
    shape: Rows
    name: str
    remarks: PasteRemarks = field(default_factory=PasteRemarks)

    def read(self, text: str, first_column: int = 0) -> PastedBlock:
        columns = self.shape.columns
        target = PasteTarget(columns, [self.draft.variant(column, self.name) for column in columns], first_column)
        separator = separator_of(text, target.known)
        rows = split_rows(text, separator, 2 * self.shape.most + MOST_TITLE_ROWS)
        return read_block(squared(rows), target, separator, self.remarks)

    def place(self, block: PastedBlock, first_row: int, first_column: int) -> None:
        if block.has_heading and not any(map(any, block.rows)):
            raise UnreadablePasteError("There are headings, but no values under them.")
        # The rows that are there, by their number. A blank one holds nothing that could be mixed with the paste.
        old = {number: row for number, row in enumerate(self.draft.cells(self.shape, self.name)) if "".join(row)}
        if (numbers := self._rows_named(block, old)) is not None:
            self._write(block, dict(zip(numbers, filter(any, block.rows), strict=True)))
            self.remarks.notes.append(f"Filled {self._labels(block)} in the {counted(len(numbers), 'row')} named.")
        elif self._is_whole_table(block, old, is_at_corner=first_row == first_column == 0):
            self.replace(block)
            self.remarks.notes.append(
                f"The table now has only the {counted(self.draft.row_count(self.shape, self.name), 'row')} pasted, "
                f"with {self._labels(block)}. The inputs outside it are as they were."
            )
        else:
            self._fill(block, old, 0 if block.has_heading else first_row)

    def replace(self, block: PastedBlock) -> None:
        rows = self._fitting([row for row in block.rows if any(row)], 0)
        self.draft.clear(self.name, keeping_picks=True)
        self._write(block, dict(enumerate(rows)))

    def _names(self, block: PastedBlock) -> list[str] | None:
        """The name in each pasted row, if the table's first column names its rows and was pasted."""
        key = self.shape.columns[0]
        position = next((at for at, pasted in enumerate(block.columns) if pasted.column.name == key.name), None)
        if position is None or key.shape not in (Text("string"), Text("path")):
            return None
        return [row[position].casefold() for row in block.rows]

    def _rows_named(self, block: PastedBlock, old: dict[int, list[str]]) -> list[int] | None:
        """The row for each pasted one, if the paste only adds columns to rows that it names, in whatever order."""
        names, given = self._names(block), {pasted.column.name for pasted in block.columns}
        is_complete = all(column.name in given for column in self.shape.columns if column.required)
        if names is None or not block.by_heading or len(given) == 1 or is_complete:
            return None
        names = [name for name, row in zip(names, block.rows, strict=True) if any(row)]
        numbers = {row[0].strip().casefold(): number for number, row in old.items()}
        is_sure = len(numbers) == len(old) and len(set(names)) == len(names) and set(names) <= numbers.keys() - {""}
        return [numbers[name] for name in names] if is_sure else None

    def _renames(self, block: PastedBlock, old: dict[int, list[str]], first_row: int) -> bool:
        names = enumerate(self._names(block) or [], first_row)
        return any(name and name != old.get(number, [""])[0].strip().casefold() for number, name in names)

    def _is_whole_table(self, block: PastedBlock, old: dict[int, list[str]], *, is_at_corner: bool) -> bool:
        if block.width == 1:
            return False
        if block.by_heading:
            return len(block.columns) < block.width or any(self._is_needed(each.column) for each in block.columns)
        if block.has_heading:
            return block.columns[0].column.name == self.shape.columns[0].name
        return is_at_corner and (self._names(block) is None or self._renames(block, old, 0))

    def _is_needed(self, column: Field) -> bool:
        return column.required or self.shape.packing == "curve"

    def _fill(self, block: PastedBlock, old: dict[int, list[str]], first_row: int) -> None:
        rows = list(block.rows)
        while rows and not any(rows[-1]) and first_row + len(rows) > max(old, default=-1) + 1:
            rows.pop()
        pasted = dict(enumerate(self._fitting(rows, first_row), first_row))
        given = {each.column.name for each in block.columns}
        others = [(at, column) for at, column in enumerate(self.shape.columns) if column.name not in given]
        renames = self._renames(block, old, first_row)
        if renames and block.width > 1:  # these rows are now other things, so their old values are not theirs
            self.draft.entries |= {f"{self.name}/{number}/{each.name}": "" for number in pasted for _, each in others}
            others = []
        outside = [number for number in old if number not in pasted]
        blanked = dict.fromkeys(outside, ("",) * len(given)) if block.has_heading else {}
        self._write(block, pasted | blanked)
        if not pasted:
            return
        span = f"rows {first_row + 1:,} to {max(pasted) + 1:,}" if len(pasted) > 1 else f"row {first_row + 1:,}"
        self.remarks.notes.append(f"Filled {self._labels(block)} in {span}.")

        needed = sum(self._is_needed(each.column) for each in block.columns)
        if kept := [column for at, column in others if any(old[number][at] for number in pasted if number in old)]:
            labels = in_a_sentence(label(self.draft.variant(column, self.name).name) for column in kept)
            said = f"Those rows still have their earlier values of {labels}."
            self._say(said, is_doubt=renames or needed > 1)
        if blanked:
            said = f"The table has {counted(len(outside), 'more row')}, now with a blank for {self._labels(block)}."
            self._say(said, is_doubt=any(old[number][at] for number in outside for at, _ in others))
        elif outside:
            said = f"The table still has {counted(len(outside), 'other row')} from before."
            self._say(said, is_doubt=renames or (needed > 0 and first_row == 0))

    def _say(self, text: str, *, is_doubt: bool) -> None:
        if is_doubt:
            self.remarks.doubts.append(f"{text} To use only your own values, clear the table and paste again.")
        else:
            self.remarks.notes.append(text)

    def _fitting(self, rows: list[tuple[str, ...]], first_row: int) -> list[tuple[str, ...]]:
        room = max(self.shape.most - first_row, 0)
        if len(rows) > room:
            over = counted(len(rows) - room, "pasted row")
            self.remarks.doubts.append(f"The table can have {counted(self.shape.most, 'row')}, so {over} did not fit.")
        return rows[:room]

    def _write(self, block: PastedBlock, rows: dict[int, tuple[str, ...]]) -> None:
        entries, name = self.draft.entries, self.name
        for at, pasted in enumerate(block.columns):
            if pasted.column.alternatives:
                entries[f"{name}/{pasted.column.name}:unit"] = pasted.variant.name
            entries.update({f"{name}/{number}/{pasted.column.name}": row[at] for number, row in rows.items()})
        self.draft.add_rows(name, max(rows, default=-1) + 1)

    def _labels(self, block: PastedBlock) -> str:
        return in_a_sentence(label(pasted.variant.name) for pasted in block.columns)
