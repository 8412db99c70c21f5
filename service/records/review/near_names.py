"""Finding the names of lines, tracks and segments that the segments nearly have.

Names that differ in a digit are never near, and nor are short ones that differ in a letter: track 3 is not a slip for
track 2, nor EB for WB, and to accept either would credit a test to track that has not had one.
"""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable

import numpy as np

from models.records import TABLES, Records
from models.records.arrays import runs_of
from models.records.tables import aliases
from models.records.tables.aliases import PlainNames
from models.records.track_names import EVERY_TRACK, ONLY_TRACK
from service.records.review.schema import NameKind, NearName

_FEWEST_LETTERS = 4
_MOST_NAMES = 1000
_MOST_OFFERED = 3  # for one name


class NameIndex:
    """Some names, each filed under itself and under what is left when any one letter is dropped."""

    def __init__(self, names: Iterable[str]) -> None:
        self._filed: dict[str, set[str]] = defaultdict(set)
        for name in names:
            for key in _shortened(_bare(name)):
                self._filed[key].add(name)

    def near(self, name: str) -> list[str]:
        bare = _bare(name)
        found = sorted({each for key in _shortened(bare) for each in self._filed.get(key, ())})
        same = [each for each in found if _bare(each) == bare]
        return same or [each for each in found if _one_letter_apart(bare, _bare(each))]


def near_names(records: Records) -> list[NearName]:
    """The near names in these records, which must include the segments and aliases. The most used come first."""
    plain, segments = PlainNames(records.rows_of(aliases.TABLE)), records.segments
    known: dict[tuple[NameKind, str], dict[str, str]] = defaultdict(dict)  # by kind and a track's line, then plain name
    for segment_id, line, track in zip(segments.segment_id, segments.line, segments.track, strict=True):
        known["segment", ""][segment_id.casefold()] = segment_id
        if line:
            known["line", ""].setdefault(plain.line(line), line)
        if track:
            known["track", plain.line(line)].setdefault(plain.track(line, track), track)

    unknown = Counter[tuple[NameKind, str, str]]()
    for (segment_id, line, track), rows in _places(records).items():
        if known["segment", ""].keys() & {segment_id.casefold(), plain.segment(segment_id)}:
            continue
        if segment_id:
            unknown["segment", segment_id, ""] += rows
        if line and plain.line(line) not in known["line", ""]:
            unknown["line", line, ""] += rows
        elif line and plain.track(line, track) not in ("", ONLY_TRACK, EVERY_TRACK, *known["track", plain.line(line)]):
            unknown["track", track, known["line", ""][plain.line(line)]] += rows

    asked = unknown.most_common(_MOST_NAMES)
    scopes = {(kind, plain.line(line)) for (kind, _, line), _ in asked}
    indexes = {scope: NameIndex(known[scope].values()) for scope in scopes}
    return [
        NearName(name_of=kind, alias=name, means=meant, line=line, rows=rows)
        for (kind, name, line), rows in asked
        for meant in indexes[kind, plain.line(line)].near(name)[:_MOST_OFFERED]
    ]


def _places(records: Records) -> Counter[tuple[str, str, str]]:
    """How many rows give each segment, line and track."""
    places = Counter[tuple[str, str, str]]()
    for name, rows in records.tables().items():
        if name not in ("segments", "aliases") and "line" in TABLES[name].columns:
            blank = np.broadcast_to(np.array("", object), len(rows))
            columns = [vars(rows).get(column, blank) for column in ("segment_id", "line", "track")]
            firsts, lengths = runs_of(*columns)
            runs = zip(*(column[firsts].tolist() for column in columns), strict=True)
            for place, length in zip(runs, lengths.tolist(), strict=True):
                places[place] += length
    return places


def _bare(name: str) -> str:
    """The name in ordinary characters, without its full stops, spaces, leading zeros or a last word such as "Sub"."""
    text = re.sub(r"\s(sub|subdiv|subdivision|line)\.?$", "", unicodedata.normalize("NFKC", name).casefold())
    return re.sub(r"[\s.。]", "", re.sub(r"(?<!\d)0+(?=\d)", "", text))


def _shortened(bare: str) -> set[str]:
    return {bare, *(bare[:at] + bare[at + 1 :] for at, letter in enumerate(bare) if not letter.isdigit())}


def _one_letter_apart(one: str, other: str) -> bool:
    """Of two names that have a shortened form in common: a letter is added, changed, or swapped with the next."""
    if max(len(one), len(other)) < _FEWEST_LETTERS or re.findall(r"\d+", one) != re.findall(r"\d+", other):
        return False
    if len(one) != len(other):
        return True
    first, *rest = (at for at in range(len(one)) if one[at] != other[at])
    return not rest or (rest == [first + 1] and one[first : first + 2] == other[first : first + 2][::-1])
