"""Giving each record the names that the segments use for its line, track and segment.

Records keep the names that were written. Only the copy that a plan works on is renamed.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from models.records import TABLES, Records, Segments
from models.records.arrays import Texts, distinct_rows
from models.records.tables import aliases, defects, equations
from models.records.tables.aliases import PlainNames
from models.records.track_names import ONLY_TRACK, is_main_track


class SegmentNames:
    """The segments' own spelling of each line, track and segment, found from any other."""

    def __init__(self, records: Records) -> None:
        self.plain, segments = PlainNames(records.rows_of(aliases.TABLE)), records.segments
        self._segments = {name.casefold(): name for name in segments.segment_id.tolist()}
        self._lines: dict[str, str] = {}
        self._tracks: dict[str, dict[str, str]] = {}  # by line
        for line, track in sorted(_places(segments)):
            self._lines.setdefault(self.plain.line(line), line)
            self._tracks.setdefault(self.plain.line(line), {}).setdefault(self.plain.track(line, track), track)

    def segment(self, name: str) -> str:
        return name if name.casefold() in self._segments else self._segments.get(self.plain.segment(name), name)

    def line(self, name: str) -> str:
        return _unless_only_case(name, self._lines.get(self.plain.line(name), name))

    def track(self, line: str, name: str, recorded: set[str]) -> str:
        """`recorded` holds the plain names of all the tracks that the same table gives on this line."""
        laid, plain = self._tracks.get(self.plain.line(line), {}), self.plain.track(line, name)
        if plain in laid:
            return _unless_only_case(name, laid[plain])
        mains = [each for each in laid if is_main_track(each)]
        if plain == ONLY_TRACK and len(mains) == 1:
            return laid[mains[0]]
        numbered = {each for each in recorded if each.isdigit()}
        return laid[ONLY_TRACK] if mains == [ONLY_TRACK] and numbered == {plain} == {"1"} else name

    def has_track(self, line: str, name: str) -> bool:
        return self.plain.track(line, name) in self._tracks.get(self.plain.line(line), {})

    def main_tracks(self, line: str) -> list[str]:
        return [name for plain, name in self._tracks.get(self.plain.line(line), {}).items() if is_main_track(plain)]


def renamed(records: Records, names: SegmentNames) -> Records:
    """The records with the segments' names, and with our names for the defect types that were stored as codes."""
    tables: dict[str, Any] = {
        name: _renamed(records.rows_of(table), names)
        for name, table in TABLES.items()
        if table.place or table is equations.TABLE
    }
    codes = {code: defects.TABLE.columns["type"].open_code(code) for code in set(records.defects.type.tolist())}
    if any(code != ours for code, ours in codes.items()):
        written, types = records.defects.type, _mapped(records.defects.type.tolist(), codes)
        type_codes = np.where(types == written, records.defects.type_code, written)
        tables["defects"] = replace(tables["defects"], type=types, type_code=type_codes)
    return replace(records, **tables)


def _renamed(rows: Any, names: SegmentNames) -> Any:
    places, recorded = _places(rows), dict[str, set[str]]()
    for line, track in places:
        recorded.setdefault(names.plain.line(line), set()).add(names.plain.track(line, track))
    lines = {line: names.line(line) for line, _ in places}
    tracks = {(line, track): names.track(line, track, recorded[names.plain.line(line)]) for line, track in places}
    changed = {}
    if any(old != new for old, new in lines.items()):
        changed["line"] = _mapped(rows.line.tolist(), lines)
    if any(old != new for (_, old), new in tracks.items()):
        changed["track"] = _mapped(list(zip(rows.line.tolist(), rows.track.tolist(), strict=True)), tracks)
    if hasattr(rows, "segment_id") and not isinstance(rows, Segments):
        segments = {name: names.segment(name) for (name,) in distinct_rows(rows.segment_id)}
        if any(old != new for old, new in segments.items()):
            changed["segment_id"] = _mapped(rows.segment_id.tolist(), segments)
    return replace(rows, **changed)


def _places(rows: Any) -> set[tuple[str, ...]]:
    return distinct_rows(rows.line, rows.track)


def _mapped(keys: list[Any], values: dict[Any, str]) -> Texts:
    return np.array([values[key] for key in keys], dtype=object)


def _unless_only_case(written: str, ours: str) -> str:
    return written if written.casefold() == ours.casefold() else ours
