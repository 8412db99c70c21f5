"""Marks: values in a column that is not used, which would change what their rows mean if they were read.

A table lists its marks in its declaration. An import that finds one stops and asks, unless the user has left the column
out by name. Headers and cells are given here as lower-case words, separated by single spaces.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

from numpy.typing import NDArray

from models.numerics import Floats, Mask

Finder = Callable[[str, Sequence[str]], set[str]]  # from a header and its distinct values, to those that are marks
Columns = Mapping[str, NDArray[Any]]
NumberFinder = Callable[[str, Floats, Columns], Mask]  # from a header, its numbers and the used columns, to marked rows

YES_WORDS = "y|yes|true|t|1|x"
NO_WORDS = "n|no|false|f|0"
NOT_DONE = "planned|scheduled|proposed|pending|cancell?ed|deferred|postponed|not (done|started|completed?)"
SIDES = "left|right|high|hi|low|lo|north|south|east|west|inner|outer|inside|outside|lh|rh"
NOT_ABOUT_A_RAIL = "priority|severity|risk|urgency|confidence|level|dir|direction|curve|region|division"  # headers


class ColumnMark(NamedTuple):
    """One kind of mark."""

    says: str  # completes "This column is not used, but it seems to say ..."
    advice: str  # what the user can do, if it does
    finders: tuple[Finder, ...]
    matters: Callable[[Columns], Mask] | None = None  # in which rows; by default, in all
    number_finders: Mapping[str, NumberFinder] = {}  # each under a pattern for the whole of the headers that it checks


def as_words(text: str) -> str:
    """A header or a cell as lower-case words."""
    return " ".join(re.findall(r"[^\W_]+", re.sub("(?<=[a-z])(?=[A-Z][a-z])", " ", text[:500]).casefold()))


_compiled = cache(re.compile)  # on first use, since most imports have no unused column to search


def _holding(words: str) -> Callable[[str], object]:
    pattern = rf"\b({words})\b"
    return lambda text: _compiled(pattern).search(text)


def _being(pattern: str) -> Callable[[str], object]:
    return lambda text: _compiled(pattern).fullmatch(text)


def phrase(pattern: str, under: str = "") -> Finder:
    """Finds the cells that hold these words anywhere. Without `under`, use only words that no ordinary remark has."""
    holds, is_meant = _holding(pattern), _holding(under)
    return lambda header, values: set(filter(holds, values)) if not under or is_meant(header) else set()


def cell(pattern: str, under: str = "") -> Finder:
    """Finds the cells that hold these words and nothing else, in a column whose header holds the words `under`."""
    fits, is_meant = _being(pattern), _holding(under)
    return lambda header, values: set(filter(fits, values)) if not under or is_meant(header) else set()


def column_of(pattern: str, *, fewest: int = 1, unless_under: str = "") -> Finder:
    """Finds a column that holds only these values, and at least `fewest` different ones. It suits short codes."""
    fits, is_other = _being(pattern), _holding(unless_under)

    def find(header: str, values: Sequence[str]) -> set[str]:
        excluded = unless_under and is_other(header)
        return set(values) if not excluded and len(set(values)) >= fewest and all(map(fits, values)) else set()

    return find


def unless(*finders: Finder, saying: str = "", under: str = "") -> Finder:
    """Finds what these find, except in cells that hold the words `saying` and under headers that hold `under`."""
    excused, is_other = _holding(saying), _holding(under)

    def find(header: str, values: Sequence[str]) -> set[str]:
        if under and is_other(header):
            return set()
        return {value for each in finders for value in each(header, values) if not (saying and excused(value))}

    return find


def side_finders(unless_under: str) -> tuple[Finder, ...]:
    """Finders of a column that says which of the two rails is meant."""
    others = "both( rails)?|b|tangent|tan|unknown|n a"
    of_sides = column_of(f"{SIDES}|[lrhnsew]|{others}", unless_under=unless_under)
    in_words = cell(SIDES)
    return (
        cell(f"({SIDES}) (rail|side)( only)?"),
        lambda header, values: in_words(header, list(of_sides(header, values))),
        *(column_of(f"[{pair}]|{others}", fewest=2, unless_under=unless_under) for pair in ("lr", "hl", "ns", "ew")),
        cell(f"{SIDES}|[lrhnsew]|1|2", under="(rail|track) side|side|which rail|^rail (id|no|pos|position)$|^rail$"),
    )
