"""The estimates of a running job, and a plot of how the main figure's confidence intervals have narrowed."""

from itertools import islice
from typing import Any

from pydantic import BaseModel

from scenarios.core.declarations import Table
from scenarios.core.plots import Plot, Series
from service.web.calculators.answer_view import ShownTable, shown_table
from service.web.forms.listed_values import Path, entries, is_estimate, significant
from service.web.forms.plain_names import figure_name, figure_phrases
from service.web.plots import Figure, drawn
from service.web.wording import MISSING

_MOST_FIGURES = 15
_MOST_SERIES = 6
_MOST_POINTS = 400

_Entry = tuple[Path, dict[str, float]]


class LiveEstimates:
    def __init__(self, scenario: str, inputs: dict[str, Any]) -> None:
        self._scenario = scenario
        self._main: str | None = (inputs.get("precision") or {}).get("figure")
        self._plotted: list[Path] = []  # the main figure, under each policy
        self._history: dict[float, list[dict[str, float]]] = {}  # by the percentage done
        self.table: ShownTable | None = None
        self.replicates: int | None = None

    def add(self, progress: float, estimates: BaseModel) -> None:
        document = estimates.model_dump(mode="json")
        found = [(path, value) for path, value in entries(document) if is_estimate(value)]
        if not found:
            return
        found = self._in_order(found)
        columns = ("Figure", "Estimate", f"{found[0][1]['level']:.0%} interval", "Within")
        rows = [_row(figure_name(path, self._scenario), value) for path, value in islice(found, _MOST_FIGURES)]
        self.table = shown_table(Table("", columns, rows))
        self.replicates = document.get("replicates")
        plotted = dict(islice((entry for entry in found if _are_rivals(entry[0], found[0][0])), _MOST_SERIES))
        if list(plotted) != self._plotted:
            self._plotted, self._history = list(plotted), {}
        if len(self._history) >= _MOST_POINTS:
            self._history = dict(list(self._history.items())[::2])
        self._history[round(100 * progress, 2)] = list(plotted.values())

    def _in_order(self, found: list[_Entry]) -> list[_Entry]:
        """Put each figure beside the same figure of the other policies, so that a short table shows them all.

        The figure whose precision stops the run comes first, then totals, then the rows of any list.
        """
        found = sorted(found, key=lambda entry: (".".join(map(str, entry[0])) != self._main, _list_depth(entry[0])))
        groups: dict[tuple[str | int, int], list[_Entry]] = {}
        for entry in found:
            groups.setdefault((entry[0][-1], _list_depth(entry[0])), []).append(entry)
        return [entry for group in groups.values() for entry in group]

    @property
    def plot(self) -> Figure | None:
        if not self._history:
            return None
        done = sorted(self._history)
        names = [figure_phrases(path, self._scenario) for path in self._plotted]
        shared = [phrase for phrase in names[0] if all(phrase in name for name in names)]
        series = []
        for number, phrases in enumerate(names):
            means, lows, highs = ([self._history[at][number][end] for at in done] for end in ("mean", "low", "high"))
            name = ", ".join(phrase for phrase in phrases if phrase not in shared)
            series.append(Series(name[:1].upper() + name[1:] or "Estimate", done, means, low=lows, high=highs))
        figure = ", ".join(shared)
        plot = Plot(f"{figure}, with its interval", "Work done, %", "Estimate", series)
        return drawn(plot)._replace(tabulated=False)


def _are_rivals(first: Path, second: Path) -> bool:
    """Whether two paths lead to one figure, perhaps of different policies. Such paths differ in one step at most."""
    if len(first) != len(second) or first[-1] != second[-1]:
        return False
    return sum(a != b for a, b in zip(first, second, strict=True)) <= 1


def _list_depth(path: Path) -> int:
    return sum(isinstance(part, int) for part in path)


def _row(name: str, estimate: dict[str, float]) -> tuple[str, ...]:
    mean, low, high = estimate["mean"], estimate["low"], estimate["high"]
    within = f"±{significant(100 * max(high - mean, mean - low) / abs(mean), 2)}%" if mean else MISSING
    return name, significant(mean, 4), f"{significant(low, 4)} to {significant(high, 4)}", within
