"""A table that is sorted, filtered, paged and exported according to the query string.

The template is `templates/network/listing.html`.
"""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from operator import attrgetter
from typing import Any, Literal, NamedTuple
from urllib.parse import urlencode

from fastapi import Response

from models.records.milepost_text import read_milepost
from models.track.numbering import Post
from scenarios.plan.posts import Ends, plainest
from service.exports.code_words import status_words
from service.exports.readable_sheets import readable_cell
from service.exports.spreadsheets import Sheet
from service.http.attachments import attached_sheets
from service.web import wording

PAGE_SIZES = (25, 100, 500)
# These report the last action or fill in a form, so links leave them out.
ONE_TIME_PARAMETERS = ("job", "saved", "unchanged", "imported", "table", "form", "from_mp", "to_mp")

_SAME_MILEPOST = 0.005  # miles, since mileposts are shown to two decimals

# The colour of each state, the most serious first. A column of states sorts in this order. None is green, because a
# row may stand beside a worse one. Only the verdict at the top of a page can be green.
_TONES = {
    **dict.fromkeys(("act_now", "verdict_worse", "breach", "now_in_breach", "watch", "urgent", "overdue"), "bad"),
    **dict.fromkeys(("now_overdue", "never_tested", "lasting", "missed", "exceeded", "late"), "bad"),
    **dict.fromkeys(("check_records", "unclear", "due_today", "due_soon", "at_risk", "no_tonnage", "unknown"), "warn"),
    **dict.fromkeys(("due", "not_recorded", "new_defect", "new_suspect", "new_plug", "new_gap", "withdrawn"), "warn"),
    **dict.fromkeys(("protected", "in_time", "advice", "open", "date_moved"), "info"),
    **dict.fromkeys(("ended", "verdict_better", "breach_cleared", "no_longer_overdue", "deadline_lifted"), "plain"),
    **dict.fromkeys(("done", "ok", "compliant", "no_test_required", "clear"), "plain"),
}
_GRAVITY = {state: rank for rank, state in enumerate(_TONES)}


def tone_of(state: str) -> str:
    return _TONES.get(state, "plain")


def gravity_of(state: str) -> int:
    return _GRAVITY.get(state, len(_GRAVITY))


@dataclass(frozen=True)
class Column:
    """A `state` is a coloured badge, and a `status` is never coloured. An `aside` is `prose` that is not printed."""

    key: str
    label: str
    kind: Literal["text", "name", "code", "state", "status", "prose", "aside", "date", "number", "interval"] = "text"
    spec: str = ""  # a number's format
    value: Callable[[Any], Any] | None = None  # by default, the attribute named by `key`
    link: Callable[[Any], str | None] | None = None
    actions: Callable[[Any], Sequence[tuple[str, str]]] | None = None  # labels and addresses, shown after the text
    sorted_by: Callable[[Any], Any] | None = None  # a row's place in the order, if its value does not give that
    heading: str = ""  # in a file, if the label needs the column before it

    @property
    def getter(self) -> Callable[[Any], Any]:
        return self.value or attrgetter(self.key)

    def shown(self, value: Any) -> str:
        if value is None or value == "":
            return wording.MISSING
        if self.kind == "status":
            return status_words(value)
        if self.kind == "number" and isinstance(value, str):  # a milepost with letters
            return value
        if self.kind in ("code", "state"):
            return wording.words(value)
        return format(value, self.spec.removeprefix("+") if value == 0 else self.spec)

    def in_a_workbook(self, value: Any) -> object:
        """A code in the page's words. A number or a date stays one."""
        return self.shown(value) if value and self.kind in ("code", "state", "status") else readable_cell(value)

    def order(self, value: Any) -> Any:
        if self.kind in ("state", "status"):
            return gravity_of(value)
        if self.kind == "name":  # L2 before L10
            return re.sub(r"\d+", lambda digits: digits[0].zfill(12), value.casefold())
        return value.casefold() if isinstance(value, str) else value


def milepost_column(key: str, label: str, post_in: Callable[[Any], Post | None]) -> Column:
    """A column of the railroad's own mileposts, which sorts by true distance where that is known."""

    def value(row: Any) -> float | str | None:
        post = post_in(row)
        is_short = post and post.has_letters and round(post.number, wording.MILEPOST_DECIMALS) == post.number
        return wording.milepost(post) if is_short else plainest(post)

    spec = f".{wording.MILEPOST_DECIMALS}f"
    return Column(key, label, "number", spec, value, sorted_by=lambda row: (post := post_in(row)) and post.along)


class Subset(NamedTuple):
    label: str
    holds: Callable[[Any], object]


class Cell(NamedTuple):
    text: str
    kind: str
    tone: str | None
    link: str | None
    actions: Sequence[tuple[str, str]]

    @property
    def is_blank(self) -> bool:
        return self.text == wording.MISSING and not self.actions


@dataclass(frozen=True)
class Listing:
    name: str
    title: str
    empty: str  # what to say when it has no rows
    columns: Sequence[Column]
    rows: Sequence[Any]  # the most urgent first
    subsets: Mapping[str, Subset] = field(default_factory=dict)
    note: str = ""
    stretch: Callable[[Any], Ends | None] | None = None  # a row's mileposts, for Find

    @property
    def pinned(self) -> int:
        """The column that stays in sight while a wide list scrolls."""
        return next((at for at, column in enumerate(self.columns) if column.key == "segment_id"), 0)

    def only(self, *keys: str) -> "Listing":
        by_key = {column.key: column for column in self.columns}
        return replace(self, columns=[by_key[key] for key in keys])

    def without(self, *keys: str) -> "Listing":
        return replace(self, columns=[column for column in self.columns if column.key not in keys])

    def count(self, subset: str) -> int:
        return sum(map(bool, map(self.subsets[subset].holds, self.rows)))

    def cells(self, rows: Sequence[Any]) -> list[list[Cell]]:
        return [[_cell(column, row) for column in self.columns] for row in rows]


class Selection:
    """The rows that a query string asks for. A column or subset that the listing does not have is ignored."""

    def __init__(self, listing: Listing, query: Mapping[str, str]) -> None:
        self.listing, self.query = listing, query
        self.rows = self._sorted(self._filtered())
        sizes = {str(size): size for size in PAGE_SIZES} | {"all": max(len(self.rows), 1)}
        self.size = sizes.get(query.get("size", ""), PAGE_SIZES[0])
        self.pages = max(1, math.ceil(len(self.rows) / self.size))
        asked = query.get("page", "")
        self.page = min(int(asked), self.pages) if re.fullmatch("[1-9][0-9]{0,8}", asked) else 1
        self.first = (self.page - 1) * self.size
        self.shown = self.rows[self.first : self.first + self.size]

    @property
    def prints_whole(self) -> bool:
        """Whether the page can carry every row for the printer. A longer list must first be asked for whole."""
        return len(self.rows) <= max(self.size, PAGE_SIZES[-1])

    def link(self, **changes: object) -> str:
        """A link to the same list with these query parameters changed. It goes to the first page unless `page` is
        given.
        """
        return f"?{urlencode({k: v for k, v in (self.kept() | changes).items() if v})}#{self.listing.name}"

    def kept(self, *changing: str) -> dict[str, str]:
        """The query parameters that a form must keep as hidden fields, if it sets those in `changing`."""
        return {
            name: value for name, value in self.query.items() if name not in ("page", *ONE_TIME_PARAMETERS, *changing)
        }

    def direction(self, column: Column) -> str | None:
        return {column.key: "ascending", f"-{column.key}": "descending"}.get(self.query.get("sort", ""))

    def export(self, file_stem: str, about: Mapping[str, str] | None = None) -> Response | None:
        """All the selected rows as a file, if the query string asks for one. Each row ends with `about`."""
        format = self.query.get("format")
        if format not in ("csv", "xlsx"):
            return None
        columns, about = self.listing.columns, about or {}
        getters, last = [column.getter for column in columns], list(about.values())
        rows = [[get(row) for get in getters] for row in self.rows]
        if format == "xlsx":
            rows = [list(map(Column.in_a_workbook, columns, row)) for row in rows]
            last = list(map(wording.words, last))
        headings = [*(column.heading or column.label for column in columns), *about]
        sheet = Sheet(self.listing.name.capitalize(), headings, [[*row, *last] for row in rows])
        return attached_sheets([sheet], file_stem, "csv" if format == "csv" else "xlsx")

    def _filtered(self) -> Sequence[Any]:
        rows = self.listing.rows
        if subset := self.listing.subsets.get(self.query.get("show", "")):
            rows = list(filter(subset.holds, rows))
        if wanted := self.query.get("find", "").strip().casefold():
            rows = list(filter(_finder(self.listing, wanted), rows))
        return rows

    def _sorted(self, rows: Sequence[Any]) -> Sequence[Any]:
        """Blanks come last in either direction, as in a spreadsheet."""
        column = next(filter(self.direction, self.listing.columns), None)
        if column is None:
            return rows
        get, descending = column.getter, self.direction(column) == "descending"
        filled, blank = ([row for row in rows if (get(row) in (None, "")) is is_blank] for is_blank in (False, True))
        return sorted(filled, key=column.sorted_by or (lambda row: column.order(get(row))), reverse=descending) + blank


def _finder(listing: Listing, wanted: str) -> Callable[[Any], bool]:
    """Whether a row matches what was typed under Find: some of a name or a text, a state, or a milepost."""
    names = [column.getter for column in listing.columns if column.kind == "name"]
    worded = [
        column for column in listing.columns if column.kind in ("text", "prose", "aside", "code", "state", "status")
    ]

    def in_a_name(row: Any) -> bool:
        text = "\n".join(get(row) or "" for get in names).casefold()
        return wanted in text or wanted in text.replace("_", " ")

    asked, stretch = _as_milepost(wanted), listing.stretch
    if asked and stretch and not asked.has_letters:
        return lambda row: _includes(stretch(row), asked) or in_a_name(row)

    # A state must match as a whole word, or "OK" would find every broken rail.
    edge = r"\b" if wanted.replace(" ", "_") in _TONES else ""
    pattern = re.compile(edge + re.escape(wanted.replace("_", " ")) + edge)

    def in_words(row: Any) -> bool:
        values = ((column, column.getter(row)) for column in worded)
        texts = (f"{value} {column.shown(value)}" if column.kind == "status" else value for column, value in values)
        return bool(pattern.search("\n".join(filter(None, texts)).casefold().replace("_", " ")))

    # Text such as "D1" may be a name or a milepost.
    return lambda row: in_a_name(row) or in_words(row) or bool(asked and stretch and _includes(stretch(row), asked))


def _as_milepost(text: str) -> Post | None:
    try:
        return Post(*read_milepost(text))
    except ValueError:
        return None


def _includes(ends: Ends | None, asked: Post) -> bool:
    """Whether a stretch has this milepost, counting on from its start or back from its end. Letters may be left off."""
    if ends is None:
        return False
    start, end = sorted(ends, key=attrgetter("along"))
    return any(
        asked.prefix in ("", post.prefix)
        and asked.suffix in ("", post.suffix)
        and -_SAME_MILEPOST <= miles <= end.along - start.along + _SAME_MILEPOST
        for post, miles in ((start, asked.number - start.number), (end, end.number - asked.number))
    )


def _cell(column: Column, row: Any) -> Cell:
    value = column.getter(row)
    tone = tone_of(value) if column.kind == "state" and value else None
    link = column.link(row) if column.link and value else None
    return Cell(column.shown(value), column.kind, tone, link, column.actions(row) if column.actions else ())
