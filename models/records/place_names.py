"""Telling when two rows name one place in different spellings, as Main 1 and M1 do, or P 6.07 and 6.07."""

from collections.abc import Collection
from functools import cache
from typing import Any, Self

import numpy as np

from models.records.arrays import Fields, TableRows, is_missing
from models.records.declaration import RecordTable
from models.records.places import TRACK_COLUMNS
from models.records.registry import TABLES, Records
from models.records.tables.aliases import Aliases, PlainNames

Scope = tuple[str, str]  # "line" or "segment_id", and a plain name


class PlaceNames:
    """A network's aliases, and the prefixes of its mileposts as far as they have been noted."""

    def __init__(self, aliases: Aliases, segment_ids: Collection[str] = ()) -> None:
        # As in a plan, a segment's own name prevails over an alias that is spelt the same.
        own = {name.casefold() for name in segment_ids} if len(aliases) else set()
        pairs = list(zip(aliases.name_of.tolist(), (name.casefold() for name in aliases.alias.tolist()), strict=True))
        usable = [not (kind == "segment" and name in own) for kind, name in pairs]
        self._names = PlainNames(aliases.take(np.array(usable, dtype=bool)))
        self.has_aliases = any(usable)
        self._spellings: dict[Scope, set[str]] = {}
        for kind, name in pairs:
            if kind != "track":
                scope = self.scope(name, "") if kind == "segment" else self.scope("", name)
                self._spellings.setdefault(scope, set()).add(name)
        self._of_segments: dict[Scope, set[str]] = {}
        self._of_records: dict[Scope, set[str]] = {}

    @classmethod
    def of(cls, *parts: Records) -> Self:
        """The names that some records give between them. A later part's alias replaces an earlier one's."""
        given = [vars(part.rows_of(TABLES["aliases"])) for part in parts]
        aliases = Aliases(**{name: np.concatenate([each[name] for each in given]) for name in given[0]})
        names = cls(aliases, [name for part in parts for name in part.segments.segment_id.tolist()])
        for part in parts:
            for table, rows in part.tables().items():
                names.note_prefixes(TABLES[table], rows)
        return names

    @property
    def has_prefixes(self) -> bool:
        return bool(self._of_segments or self._of_records)

    def plain(self, segment_id: str, line: str, track: str) -> tuple[str, str, str]:
        """The three names as they are compared."""
        return self._names.segment(segment_id), self._names.line(line), track and self._names.track(line, track)

    def scope(self, segment_id: str, line: str) -> Scope:
        """What a row's mileposts are counted along: its line, or else its segment."""
        return ("line", self._names.line(line)) if line else ("segment_id", self._names.segment(segment_id))

    def spellings_of(self, scope: Scope) -> set[str]:
        """Every name of a line or a segment, in lower case."""
        return {scope[1], *self._spellings.get(scope, ())}

    def note_prefix(self, table: str, segment_id: str, line: str, prefix: str) -> None:
        known = self._of_segments if table == "segments" else self._of_records
        known.setdefault(self.scope(segment_id, line), set()).add(prefix)
        if table == "segments":
            known.setdefault(self.scope(segment_id, ""), set()).add(prefix)

    def note_prefixes(self, table: RecordTable[Any], rows: TableRows) -> None:
        columns = vars(rows)
        for name in prefix_columns(table):
            if len(given := np.flatnonzero(~is_missing(columns[name]))):
                lines, prefixes = columns["line"][given].tolist(), columns[name][given].tolist()
                segments = columns["segment_id"][given].tolist() if table.place else [""] * len(given)
                for each in set(zip(segments, lines, prefixes, strict=True)):
                    self.note_prefix(table.name, *each)

    def only_prefix(self, segment_id: str, line: str) -> str:
        """The prefix that is the same all along a row's line, or "". The segments decide, if they give any."""
        scope = self.scope(segment_id, line)
        prefixes = self._of_segments.get(scope) or self._of_records.get(scope, set())
        return next(iter(prefixes)) if len(prefixes) == 1 else ""


def names_in(fields: Fields) -> tuple[str, str, str]:
    """A row's segment, line and track."""
    segment_id, line, track = (fields.get(name, "") for name in TRACK_COLUMNS)
    return segment_id, line, track


@cache
def prefix_columns(table: RecordTable[Any]) -> tuple[str, ...]:
    """The columns that hold the prefixes of a table's mileposts."""
    return tuple(name for name in table.columns if name.endswith("_prefix"))


@cache
def is_keyed_by_place(table: RecordTable[Any]) -> bool:
    """Whether the spelling of a row's place bears on which record it is."""
    return "track" in table.key.all_columns
