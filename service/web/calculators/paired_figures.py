"""The figures of two results in pairs, with the change from the first to the second."""

from collections.abc import Iterator
from math import isclose
from typing import Any, NamedTuple

from service.web.calculators.answers import Answer
from service.web.calculators.job_gists import OF_THE_RUN
from service.web.calculators.row_names import named_figures
from service.web.forms.listed_values import Path, is_estimate, significant, stated
from service.web.forms.plain_names import field_in, figure_name
from service.web.wording import MISSING, counted

_DIGITS = 5
_MOST_SPELT_OUT = 12  # a longer list of plain values is a curve, which the plots compare better
_SAME = "Same"

_LEAST_CHANGE = 1e-8  # as a share of the figure. A fit or a search does not repeat itself more closely
_LEAST_FIGURE = 1e-12  # anything smaller is shown as 0
_TRULY_TINY = ("coefficient_m", "coefficient_mm", "coefficient_in")  # a growth law's coefficient is the exception
_MOST_AS_A_PERCENTAGE = 10  # times the first figure

# The values in these lists mean nothing by their positions, so each list is compared whole.
_CURVES = (
    *("sizes_pct", "sizes_mm", "mgt", "days", "half_lengths_mm", "ages_mgt", "bin_edges_mp", "defects_by_bin"),
    *("max_mpa", "min_mpa", "cycles_per_mgt", "wheel_loads_kip", "ranges_mpa", "ranges_ksi"),
)
# By field, the input that says what the figure measures. Where that input differs, there is no difference to give.
_MEASURED_BY = {
    **dict.fromkeys(("base_output", "output_at_minimum", "output_at_maximum", "elasticity"), "output"),
    **dict.fromkeys(("life", "life_left", "longest_interval", "longest_action_time"), "unit"),
}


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
    results = first.document, second.document
    pairs = [
        *_pairs(_Pair((), dict(first.presentation.key_figures), dict(second.presentation.key_figures)), results),
        *_pairs(_Pair((), first.figures, second.figures), results),
    ]
    # A figure that only one result has says less than one that has changed.
    pairs.sort(key=lambda pair: (pair.in_a_list, pair.in_a_list and None in (pair.first, pair.second)))
    pairs.sort(key=lambda pair: pair.path[0] in OF_THE_RUN)
    asked = [result["inputs"] for result in results]
    unlike = {field for field, name in _MEASURED_BY.items() if asked[0].get(name) != asked[1].get(name)}
    return [
        _figure(
            pair, first.scenario.name, is_comparable=pair.path[0] not in unlike and field_in(pair.path) not in unlike
        )
        for pair in pairs
    ]


def _pairs(pair: _Pair, results: tuple[dict[str, Any], dict[str, Any]]) -> Iterator[_Pair]:
    path, first, second, in_a_list = pair
    given = [value for value in (first, second) if value is not None]
    if not given:
        return
    if all(isinstance(value, dict) and not is_estimate(value) for value in given):
        a, b = first or {}, second or {}
    elif all(isinstance(value, list) for value in given) and (
        keyed := _keyed(path, first or [], second or [], results)
    ):
        (a, b), in_a_list = keyed, True
    else:
        yield pair._replace(in_a_list=in_a_list or any(isinstance(value, list) for value in given))
        return
    for key in a | b:
        yield from _pairs(_Pair((*path, key), a.get(key), b.get(key), in_a_list), results)


def _keyed(
    path: Path, first: list[Any], second: list[Any], results: tuple[dict[str, Any], dict[str, Any]]
) -> tuple[dict[Any, Any], dict[Any, Any]] | None:
    """Two lists by the keys on which their items are paired, or None if they are compared whole.

    Items are paired by position only where that is what they are, such as the third interval of the year.
    """
    field, items = field_in(path), [*first, *second]
    is_plain = not any(isinstance(item, dict | list) for item in items)
    if field in _CURVES or _is_words(items) or (is_plain and max(len(first), len(second)) > _MOST_SPELT_OUT):
        return None if items else ({}, {})
    depth = path[::-1].index(field)
    a, b = (named_figures(field, depth, *side) for side in zip((first, second), results, strict=True))
    return (dict(enumerate(first)), dict(enumerate(second))) if a is None or b is None else (a, b)


def _is_words(value: Any) -> bool:
    return isinstance(value, str) or (isinstance(value, list) and all(map(_is_words, value)))


def _figure(pair: _Pair, scenario: str, *, is_comparable: bool) -> PairedFigure:
    path, field = pair.path, field_in(pair.path)
    a, b = (value if field in _TRULY_TINY else _without_noise(value) for value in (pair.first, pair.second))
    difference, change = _change(a, b) if is_comparable or None in (a, b) else ("Not comparable", "")
    is_a_place = field.endswith(("_mp", "_true_miles"))
    return PairedFigure(
        figure_name(path, scenario), _shown(a, path), _shown(b, path), difference, "" if is_a_place else change
    )


def _without_noise(value: Any) -> Any:
    if is_estimate(value):
        return {part: _without_noise(number) for part, number in value.items()}
    if isinstance(value, list):
        return list(map(_without_noise, value))
    return 0.0 if isinstance(value, float) and abs(value) < _LEAST_FIGURE else value


def _shown(value: Any, path: Path) -> str:
    if not isinstance(value, list):
        return stated(value, path, digits=_DIGITS)
    if not _is_words(value):
        return counted(len(value), "value")
    if value and isinstance(value[0], list):  # alternatives, each of which has parts that apply together
        return ", or ".join(" and ".join(each) for each in value)
    return stated(value)


def _are_alike(a: Any, b: Any) -> bool:
    if isinstance(a, list) and isinstance(b, list):
        return len(a) == len(b) and all(map(_are_alike, a, b))
    return isclose(a, b, rel_tol=_LEAST_CHANGE) if float in (type(a), type(b)) and _are_numbers(a, b) else bool(a == b)


def _are_numbers(*values: Any) -> bool:
    return all(type(value) in (int, float) for value in values)


def _change(first: Any, second: Any) -> tuple[str, str]:
    a, b = (value["mean"] if is_estimate(value) else value for value in (first, second))
    if _are_alike(a, b):
        return _SAME, ""
    if a is None or b is None:
        return f"Only in {'B' if a is None else 'A'}", ""
    if not _are_numbers(a, b):
        return "Differs", ""
    return "+" * (b > a) + significant(b - a, 4), _relative_change(a, b)


def _relative_change(a: float, b: float) -> str:
    if not a or (b and (a < 0) != (b < 0)):
        return MISSING
    if b / a > _MOST_AS_A_PERCENTAGE:
        return f"{significant(b / a, 3)} times"
    share = (b - a) / abs(a)
    return f"{share:+.1%}" if round(share, 3) else "Under 0.1%"
