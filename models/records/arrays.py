"""The rows of one table, held as one NumPy array for each column.

A missing value is "" in text, NaN in a number, NaT in a date, 0 in a year or month, and UNKNOWN in a yes-or-no flag.
A table has no duplicate rows, and its rows may be in any order.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from itertools import count
from typing import Annotated, Any, Self, get_args, get_origin

import numpy as np
from numpy.typing import DTypeLike, NDArray

from models.days import Dates
from models.numerics import Floats, Ints, Mask

Texts = NDArray[np.object_]
Flags = NDArray[np.int8]
NO, YES, UNKNOWN = 0, 1, -1

# The default of a column that was added after its class was released. It is then missing in every row.
LEFT_OUT: Any = None
Fields = dict[str, Any]  # one record as a JSON object, which leaves out the columns that have no value

_MISSING: dict[Any, NDArray[Any]] = {
    Texts: np.array("", dtype=object),
    Floats: np.array(np.nan),
    Dates: np.array("NaT", dtype="datetime64[D]"),
    Flags: np.array(UNKNOWN, dtype=np.int8),
    Ints: np.array(0),
}
_BLANKS = {id(blank): np.broadcast_to(blank, 2**31 - 1) for blank in _MISSING.values()}  # they take no memory
_LONG_COLUMN = 1000
_MISSING_BY_TABLE: dict[type, dict[str, NDArray[Any]]] = {}


@dataclass(frozen=True)
class TableRows:
    """The base of every table's class. Each field of a subclass is a column, and all columns have the same length."""

    def __post_init__(self) -> None:
        for name in [name for name, column in vars(self).items() if column is LEFT_OUT]:
            object.__setattr__(self, name, _repeated(missing_values(type(self))[name], len(self)))

    def __getstate__(self) -> dict[str, "_Packed"]:
        return {name: _packed(column) for name, column in vars(self).items()}

    def __setstate__(self, state: dict[str, "_Packed"]) -> None:
        vars(self).update({name: unpack(*parts) for name, (unpack, parts) in state.items()})

    @classmethod
    def of(cls, **given: Any) -> Self:
        """Build a table from some of its columns, with the others missing. A single value fills its whole column."""
        missing = missing_values(cls)
        if unknown := given.keys() - missing.keys():
            raise TypeError(f"{cls.__name__} has no column {', '.join(sorted(unknown))}")
        columns = {name: np.asarray(given.get(name, blank), dtype=blank.dtype) for name, blank in missing.items()}
        rows = max((len(column) for column in columns.values() if column.ndim), default=int(bool(given)))
        return cls(**{name: _repeated(column, rows) for name, column in columns.items()})

    def __len__(self) -> int:
        return len(next(iter(vars(self).values())))

    def take(self, rows: NDArray[Any] | slice) -> Self:
        """The rows that a mask, a slice or an array of positions selects."""
        return self.taken_from(vars(self).items(), rows)

    @classmethod
    def taken_from(cls, columns: Iterable[tuple[str, NDArray[Any]]], rows: NDArray[Any] | slice) -> Self:
        """Build a table from some rows of all its columns."""
        declared = cls.__dataclass_fields__
        kept = ((name, each) for name, each in columns if declared[name].default is not LEFT_OUT or not is_blank(each))
        return cls.of_columns((name, column[rows]) for name, column in kept)

    def joined(self, more: Self) -> Self:
        """One table with these rows, and then those."""
        return self.of_columns(
            (name, np.concatenate([column, vars(more)[name]])) for name, column in vars(self).items()
        )

    @classmethod
    def of_columns(cls, columns: Iterable[tuple[str, NDArray[Any]]]) -> Self:
        """Build a table from all its columns. Optional ones that are blank throughout take no memory."""
        optional = cls.__dataclass_fields__
        return cls(
            **{name: each for name, each in columns if optional[name].default is not LEFT_OUT or _has_values(each)}
        )


_Packed = tuple[Callable[..., NDArray[Any]], tuple[Any, ...]]  # a function that makes a column, and its arguments


def _packed(column: NDArray[Any]) -> _Packed:
    """A column for pickling, which would otherwise write every row of a blank one, and look up every text."""
    if column.strides == (0,):
        return np.broadcast_to, (column[:1].copy(), len(column))
    if column.dtype == object and len(sample := column[:_LONG_COLUMN]) == _LONG_COLUMN:
        if len(runs_of(sample)[0]) < len(sample) / 4:
            firsts, lengths = runs_of(column)
            return np.repeat, (column[firsts], lengths)
        if len(set(sample)) > len(sample) / 2 and (lines := "\n".join(column.tolist())).count("\n") < len(column):
            return _texts_in, (lines,)
    return np.asarray, (column,)


def _texts_in(lines: str) -> Texts:
    return np.array(lines.split("\n"), object)


def missing_values(table: type[TableRows]) -> dict[str, NDArray[Any]]:
    """For each column of a table, the value that means "missing", as a scalar array of the column's dtype."""
    if table not in _MISSING_BY_TABLE:  # cached, because hashing an array type is slow and `of` is called often
        arrays = {
            each.name: get_args(each.type)[0] if get_origin(each.type) is Annotated else each.type
            for each in fields(table)
        }
        _MISSING_BY_TABLE[table] = {name: _MISSING[array] for name, array in arrays.items()}
    return _MISSING_BY_TABLE[table]


def is_missing(column: NDArray[Any]) -> Mask:
    """Which rows of a column have no value."""
    if column.strides == (0,) and len(column) > 1:
        return np.full(len(column), is_missing(column[:1])[0])
    if column.dtype.kind in "fM":
        return np.asarray(np.isnan(column))
    return np.asarray(column == ("" if column.dtype == object else UNKNOWN if column.dtype == np.int8 else 0))


def is_blank(column: NDArray[Any]) -> bool:
    """Whether a column is one missing value that stands for all its rows, as one that a file lacks is."""
    return column.strides == (0,) and len(column) > 0 and bool(is_missing(column[:1])[0])


def concatenated(parts: Sequence[NDArray[Any]]) -> NDArray[Any]:
    """One column from its parts. If each of them `is_blank`, it takes no memory."""
    return np.broadcast_to(parts[0][:1], sum(map(len, parts))) if all(map(is_blank, parts)) else np.concatenate(parts)


def _repeated(column: NDArray[Any], rows: int) -> NDArray[Any]:
    """`np.broadcast_to`, which is slow for a small table, so the missing values share their results."""
    blank = _BLANKS.get(id(column))
    return np.broadcast_to(column, rows) if blank is None else blank[:rows]


def _has_values(column: NDArray[Any]) -> bool:
    return len(column) > 0 and not (is_missing(column[:1])[0] and (column.strides == (0,) or is_missing(column).all()))


def runs_of(*columns: NDArray[Any]) -> tuple[Ints, Ints]:
    """The first row and the length of each run of rows that are equal in all these columns.

    Records mostly come in order of place, so Python need look at only one row of each run.
    """
    rows = len(columns[0])
    begins = np.zeros(rows, bool)
    begins[:1] = True
    for column in (each for each in columns if each.strides != (0,)):
        if column.dtype == object and rows > _LONG_COLUMN:
            # Equal texts are nearly always one object, and to compare addresses is quicker.
            addresses = np.frombuffer(column.tobytes(), np.intp)
            other = np.flatnonzero(addresses[1:] != addresses[:-1])
            if len(other) < rows / 4:
                begins[other + 1] |= column[other + 1] != column[other]
                continue
        begins[1:] |= column[1:] != column[:-1]
    firsts = np.flatnonzero(begins)
    return firsts, np.diff(firsts, append=rows)


def distinct_values(column: Texts) -> set[str]:
    """Each value that a column has."""
    return set(column[runs_of(column)[0]].tolist())


def numbered_texts(texts: Iterable[str]) -> tuple[list[str], Ints]:
    """The distinct texts in the order in which they first come, and each row's position among them."""
    numbers: dict[str, int] = defaultdict(count().__next__)
    index = np.fromiter(map(numbers.__getitem__, texts), np.intp)
    return list(numbers), index


def distinct_rows(*columns: Texts) -> set[tuple[str, ...]]:
    """Each combination of values that these columns have."""
    firsts, _ = runs_of(*columns)
    return set(zip(*(column[firsts].tolist() for column in columns), strict=True))


def looked_up(values: Mapping[tuple[str, ...], Any], columns: Sequence[Texts], dtype: DTypeLike) -> NDArray[Any]:
    """For each row, the value of its combination of these columns."""
    firsts, lengths = runs_of(*columns)
    keys = zip(*(column[firsts].tolist() for column in columns), strict=True)
    return np.repeat(np.array([values[key] for key in keys], dtype), lengths)


def folded(texts: Texts) -> Texts:
    """Identifiers in the form in which they are compared, which ignores letter case."""
    firsts, lengths = runs_of(texts)
    distinct, which = numbered_texts(texts[firsts].tolist())
    return np.repeat(np.array(list(map(str.casefold, distinct)), object)[which], lengths)
