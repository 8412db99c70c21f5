"""How much of each segment is curved, how sharply, and which of its defects lie in curves."""

from typing import NamedTuple

import numpy as np

from models.numerics import Floats
from models.records.tables import curves
from models.track.history import Period
from models.track.placed_network import PlacedNetwork
from models.track.placement import place_rows
from models.track.spans import Span, joined, miles_within

_LEAST_DEG = 1.0  # our own figure. A gentler curve counts as tangent track


class SegmentCurves(NamedTuple):
    """A segment's curves, from the `curves` table. Track with no row there is taken as tangent."""

    spans: list[Span]
    share: float  # of its miles
    mean_deg: float

    def hold(self, mileposts: Floats) -> Floats:
        """1 for each milepost that is in a curve, 0 for one that is not, and NaN for NaN."""
        if not self.spans:
            return np.asarray(mileposts - mileposts)
        inside = np.searchsorted(np.ravel(self.spans), mileposts, side="right") % 2
        return np.where(np.isnan(mileposts), np.nan, inside)


class CurvedStretches:
    """A network's curves, placed on its segments."""

    def __init__(self, network: PlacedNetwork) -> None:
        rows = network.records.rows_of(curves.TABLE)
        self._rows = rows.take(rows.degree >= _LEAST_DEG)
        self._placed, _ = place_rows(network.layout, curves.TABLE, self._rows, undated=network.as_of)

    def each_on(self, period: Period) -> list[tuple[float, float, float]]:
        """The start, the end and the degree of each curve on one segment."""
        placed, these = self._placed, self._placed.on(period.row)
        starts, ends = placed.from_mp[these].tolist(), placed.to_mp[these].tolist()
        return sorted(zip(starts, ends, self._rows.degree[placed.record[these]].tolist(), strict=True))

    def on(self, period: Period) -> SegmentCurves:
        """The curves of one segment."""
        rows = self.each_on(period) if self._placed.has_any_on(period.row) else []
        if not (miles := sum(end - start for start, end, _ in rows)) > 0:
            return SegmentCurves([], 0.0, 0.0)
        spans, degree_miles = joined(row[:2] for row in rows), sum((end - start) * deg for start, end, deg in rows)
        return SegmentCurves(spans, min(miles_within(spans, period.limits) / period.miles, 1.0), degree_miles / miles)
