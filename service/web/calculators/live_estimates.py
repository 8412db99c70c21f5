"""The estimates of a running job, and a plot of how the main one's confidence interval has narrowed."""

from itertools import islice
from typing import Any

from pydantic import BaseModel

from scenarios.core.declarations import Table
from scenarios.core.plots import Plot, Series
from service.web.calculators.answer_view import ShownTable, shown_table
from service.web.forms.listed_values import Path, entries, is_estimate, significant
from service.web.forms.path_labels import path_label
from service.web.plots import Figure, drawn
from service.web.wording import MISSING

_MOST_FIGURES = 10
_MOST_POINTS = 400


class LiveEstimates:
    def __init__(self, inputs: dict[str, Any]) -> None:
        self._main: str | None = (inputs.get("precision") or {}).get("figure")
        self._plotted: Path = ()
        self._history: dict[float, dict[str, float]] = {}  # by the percentage done
        self.table: ShownTable | None = None
        self.replicates: int | None = None

    def add(self, progress: float, estimates: BaseModel) -> None:
        document = estimates.model_dump(mode="json")
        found = [(path, value) for path, value in entries(document) if is_estimate(value)]
        if not found:
            return
        # The figure whose precision stops the run comes first, then totals, then the rows of any list.
        found.sort(key=lambda entry: (".".join(map(str, entry[0])) != self._main, _list_depth(entry[0]) > 0))
        columns = ("Figure", "Estimate", f"{found[0][1]['level']:.0%} interval", "Within")
        self.table = shown_table(Table("", columns, [_row(*entry) for entry in islice(found, _MOST_FIGURES)]))
        self.replicates = document.get("replicates")
        if found[0][0] != self._plotted:
            self._plotted, self._history = found[0][0], {}
        if len(self._history) >= _MOST_POINTS:
            self._history = dict(list(self._history.items())[::2])
        self._history[round(100 * progress, 2)] = found[0][1]

    @property
    def plot(self) -> Figure | None:
        if not self._history:
            return None
        done = sorted(self._history)
        means, lows, highs = ([self._history[at][part] for at in done] for part in ("mean", "low", "high"))
        series = Series("Estimate", done, means, low=lows, high=highs)
        plot = Plot(f"{path_label(self._plotted)}, with its interval", "Work done, %", "Estimate", [series])
        return drawn(plot)._replace(tabulated=False)


def _list_depth(path: Path) -> int:
    return sum(isinstance(part, int) for part in path)


def _row(path: Path, estimate: dict[str, float]) -> tuple[str, ...]:
    mean, low, high = estimate["mean"], estimate["low"], estimate["high"]
    within = f"±{significant(100 * max(high - mean, mean - low) / abs(mean), 2)}%" if mean else MISSING
    return path_label(path), significant(mean, 4), f"{significant(low, 4)} to {significant(high, 4)}", within
