"""Columns as ranks: small integers in the order of their values, which sort and compare quickly."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from models.numerics import Mask
from models.records.arrays import numbered_texts, runs_of

Ranks = NDArray[Any]

_SAMPLE = 1000
_UP_TO_CAPITALS = bytes(range(ord("Z") + 1))
_LARGEST_RANK = 2**20
_LARGEST_PACKED = 2**63 - 1


def ranked(column: NDArray[Any]) -> tuple[Ranks, Ranks | None]:
    """The rank of each value, ignoring letter case, and also ranks by exact spelling if any text has two spellings."""
    firsts, lengths = runs_of(column)
    if len(firsts) <= 1:
        return np.broadcast_to(np.intc(0), len(column)), None
    column = column[firsts]
    if column.dtype != object:
        return np.repeat(_number_ranks(column), lengths), None
    spellings, which = column.tolist(), np.arange(len(column))
    if len(set(spellings[:_SAMPLE])) < _SAMPLE / 2:  # otherwise sorting them all is quicker than finding the repeats
        spellings, which = numbered_texts(spellings)
    by_name = _text_ranks(spellings if _sort_as_if_folded(spellings) else list(map(str.casefold, spellings)))
    names = by_name.max() + 1
    has_two_spellings = names < len(spellings) and names < len(set(spellings))
    by_spelling = np.repeat(_text_ranks(spellings)[which], lengths) if has_two_spellings else None
    return np.repeat(by_name[which], lengths), by_spelling


def _sort_as_if_folded(texts: list[str]) -> bool:
    """Whether ignoring letter case would change nothing in their order. That spares a copy of a million texts."""
    whole = "".join(texts)
    return (whole.isascii() and not whole.encode().translate(None, _UP_TO_CAPITALS)) or whole == whole.casefold()


def _number_ranks(column: NDArray[Any]) -> Ranks:
    """A missing number or date comes first."""
    plain = np.where(np.isnan(column), -np.inf, column) if column.dtype == float else column.astype(np.int64)
    if column.dtype != float and int(plain.max()) - int(plain.min()) <= _LARGEST_RANK:
        return np.asarray(plain - plain.min(), np.intc)  # such ranks have gaps, but they need no sorting
    return np.unique(plain, return_inverse=True)[1].astype(np.intc)


def _text_ranks(texts: list[str]) -> Ranks:
    column = np.array(texts, object)
    order = np.argsort(column, kind="stable")  # a file is often in order already, which makes this sort quick
    column, ranks = column[order], np.zeros(len(texts), np.intc)
    ranks[order[1:]] = np.cumsum(column[1:] != column[:-1])
    return ranks


def order_of(columns: list[Ranks]) -> Ranks:
    """The rows in the order of the first column, then of the second, and so on. Equal rows keep their order."""
    return np.lexsort(_packed(columns)[::-1])


def _packed(columns: list[Ranks]) -> list[Ranks]:
    """Fewer columns that order the rows in the same way, each of which has several ranks as its digits."""
    packed, room = [np.zeros(len(columns[0]), np.int64)], _LARGEST_PACKED
    for ranks in _varying(columns):
        lowest = int(ranks.min())
        base = int(ranks.max()) - lowest + 1
        if base > room:
            packed.append(np.zeros(len(ranks), np.int64))
            room = _LARGEST_PACKED
        packed[-1] *= base
        packed[-1] += ranks - lowest
        room //= base
    return packed


def _varying(columns: list[Ranks]) -> Iterator[Ranks]:
    return (ranks for ranks in columns if ranks.strides != (0,) and (ranks != ranks[:1]).any())


def repeats_in(columns: list[Ranks], rows: Ranks) -> Mask:
    """Which of these rows equal the row before them in all the columns."""
    same = np.arange(len(rows)) > 0
    for ranks in _varying(columns):
        picked = ranks[rows]
        same[1:] &= picked[1:] == picked[:-1]
    return same


def combined(columns: list[Ranks]) -> Ranks:
    """One rank for each row, which orders the rows by all the columns together."""
    columns = _packed(columns)
    order = np.lexsort(columns[::-1])
    key = np.empty(len(order), np.intc)
    key[order] = np.cumsum(~repeats_in(columns, order))
    return key
