"""Columns as ranks: small integers in the order of their values, which sort and compare quickly."""

from collections.abc import Iterator
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from models.numerics import Mask
from models.records.arrays import runs_of

Ranks = NDArray[Any]


def ranked(column: NDArray[Any]) -> tuple[Ranks, Ranks | None]:
    """The rank of each value, ignoring letter case, and also ranks by exact spelling if any text has two spellings."""
    firsts, lengths = runs_of(column)
    column = column[firsts]
    if column.dtype != object:
        plain = np.where(np.isnan(column), -np.inf, column) if column.dtype == float else column.astype(np.int64)
        return np.repeat(np.unique(plain, return_inverse=True)[1].astype(np.intc), lengths), None
    texts = column.tolist()
    spellings = sorted(dict.fromkeys(texts))  # a file is often in order already, which makes this sort quick
    folded = list(map(str.casefold, spellings))
    names = dict(zip(sorted(dict.fromkeys(folded)), count()))
    rank_of = dict(zip(spellings, count()))
    by_spelling = np.repeat(np.fromiter(map(rank_of.__getitem__, texts), np.intc, len(texts)), lengths)
    by_name = np.fromiter(map(names.__getitem__, folded), np.intc, len(folded))[by_spelling]
    return by_name, by_spelling if len(names) < len(spellings) else None


def order_of(columns: list[Ranks]) -> Ranks:
    return np.lexsort(list(_varying(columns))[::-1] or columns[:1])


def _varying(columns: list[Ranks]) -> Iterator[Ranks]:
    return (ranks for ranks in columns if (ranks != ranks[:1]).any())


def repeats_in(columns: list[Ranks], rows: Ranks) -> Mask:
    """Which of these rows equal the row before them in all the columns."""
    same = np.arange(len(rows)) > 0
    for ranks in _varying(columns):
        picked = ranks[rows]
        same[1:] &= picked[1:] == picked[:-1]
    return same


def combined(columns: list[Ranks]) -> Ranks:
    """One rank for each row, which orders the rows by all the columns together."""
    order = order_of(columns)
    key = np.empty(len(order), np.intc)
    key[order] = np.cumsum(~repeats_in(columns, order))
    return key
