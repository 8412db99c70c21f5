"""The figures of two results in pairs, with the change from the first to the second."""

from collections.abc import Iterator
from math import isclose
from typing import Any, NamedTuple

from service.web.calculators.answers import Answer
from service.web.calculators.job_gists import OF_THE_RUN
from service.web.forms.labels import label
from service.web.forms.listed_values import Path, is_estimate, significant, stated
from service.web.forms.plain_names import figure_name
from service.web.wording import MISSING, counted

_DIGITS = 5
_MOST_SPELT_OUT = 12  # a longer list of plain values is a curve, which the plots compare better
_SAME = "Same"


class PairedFigure(NamedTuple):
    name: str
    first: str
    second: str
    difference: str
    change: str

    @property
    def differs(self) -> bool:
        return self.difference != _SAME


class _Pair(NamedTuple):
    path: Path
    first: Any
    second: Any
    in_a_list: bool = False


def paired_figures(first: Answer, second: Answer) -> list[PairedFigure]:
    """The figures that sum each result up come first, then its single figures, then those in its lists.

    Those about the run come last.
    """
    pairs = [
        *_pairs(_Pair((), dict(first.presentation.key_figures), dict(second.presentation.key_figures))),
        *_pairs(_Pair((), first.figures, second.figures)),
    ]
    # A figure that only one result has says less than one that has changed.
    pairs.sort(key=lambda pair: (pair.in_a_list, pair.in_a_list and None in (pair.first, pair.second)))
    pairs.sort(key=lambda pair: pair.path[0] in OF_THE_RUN)
    return [
        PairedFigure(figure_name(path, first.scenario.name), _shown(a, path), _shown(b, path), *_change(a, b))
        for path, a, b, _ in pairs
    ]


def _pairs(pair: _Pair) -> Iterator[_Pair]:
    path, first, second, in_a_list = pair
    given = [value for value in (first, second) if value is not None]
    if not given:
        return
    if all(isinstance(value, dict) and not is_estimate(value) for value in given):
        a, b = first or {}, second or {}
    elif all(isinstance(value, list) for value in given) and _is_spelt_out([*(first or ()), *(second or ())], given):
        a, b = _keyed(first or [], second or [])
        in_a_list = True
    else:
        yield pair._replace(in_a_list=in_a_list or any(isinstance(value, list) for value in given))
        return
    for key in a | b:
        yield from _pairs(_Pair((*path, key), a.get(key), b.get(key), in_a_list))


def _is_spelt_out(items: list[Any], lists: list[list[Any]]) -> bool:
    return any(isinstance(item, dict | list) for item in items) or max(map(len, lists)) <= _MOST_SPELT_OUT


def _keyed(first: list[Any], second: list[Any]) -> tuple[dict[Any, Any], dict[Any, Any]]:
    """Two lists by the key on which their items are matched.

    Rows are matched by their first field if that names them, so that a segment is compared with itself even if it has
    moved. Other items are matched by position.
    """
    rows = [*first, *second]
    if rows and all(isinstance(row, dict) and row and not is_estimate(row) for row in rows):
        name = next(iter(rows[0]))
        if all(isinstance(row.get(name), str | int | float) for row in rows):
            a, b = (_by_field(name, side) for side in (first, second))
            # If a number is the same in few rows, it is a result and not a name.
            are_names = isinstance(rows[0][name], str) or 2 * len(a.keys() & b.keys()) >= min(len(a), len(b))
            if are_names and len(a) + len(b) == len(rows):
                return a, b
    return dict(enumerate(first)), dict(enumerate(second))


def _by_field(name: str, rows: list[dict[str, Any]]) -> dict[str, Any]:
    return {
        f"{label(name)} {stated(row[name], (name,))}": {key: value for key, value in row.items() if key != name}
        for row in rows
    }


def _shown(value: Any, path: Path) -> str:
    return counted(len(value), "value") if isinstance(value, list) else stated(value, path, digits=_DIGITS)


def _change(first: Any, second: Any) -> tuple[str, str]:
    a, b = (value["mean"] if is_estimate(value) else value for value in (first, second))
    if type(a) not in (int, float) or type(b) not in (int, float):
        return _SAME if a == b else "Differs", ""
    if isclose(a, b, rel_tol=1e-12):
        return _SAME, ""
    return "+" * (b > a) + significant(b - a, 4), f"{(b - a) / abs(a):+z,.1%}" if a else MISSING
