"""Cutting a segment into short cells, each with its curve, the age of its two rails, and its recent defects.

Positions are true distances, and tonnages are readings of the segment's odometer in MGT.
"""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from models.numerics import DAYS_PER_YEAR, Floats, Ints
from models.track.curved_stretches import CurvedStretches
from models.track.history import Defect, History
from models.track.numbering import Numbering
from models.track.placed_network import PlacedNetwork

DEFECT_YEARS = 5  # a bad stretch stays bad, so its defects count for longer than those of the network's fit
EITHER_RAIL = 2  # the row of `defects` for those whose rail is not recorded

_SIDES = (("left", "right"), ("high", "low"), ("north", "south"), ("east", "west"))
_MOST_CELLS, _TICKS_A_MILE = 2000, 1000


class RailCells(NamedTuple):
    """One segment. Arrays end with an axis for its cells, and may begin with one for its two rails."""

    row: int  # of the layout
    numbering: Numbering
    sides: tuple[str, str]  # what its records call the two rails
    edges: Floats
    curved_share: Floats
    curve_deg: Floats  # the mean in the curved part
    portion: Ints  # the position in the next two arrays of the rail that lies there
    new_at_mgt: Floats  # NaN where the age is unknown
    laid_at_mgt: Floats
    defects: Floats  # in the rail that is still there
    watched_mgt: tuple[float, float]  # from and to when they were counted

    @property
    def miles(self) -> Floats:
        """The length of each cell."""
        return np.diff(self.edges)


class CellCutter:
    """Cells are a tenth of a mile long, or longer on a very large network."""

    def __init__(self, network: PlacedNetwork) -> None:
        self._network, self._curves, layout = network, CurvedStretches(network), network.layout
        miles = (layout.to_mp - layout.from_mp)[layout.current].sum()
        self.cell_miles = 0.1 if miles <= 20_000 else 0.25 if miles <= 100_000 else 0.5
        self._first_day = min(max(network.first_day, network.as_of - DEFECT_YEARS * DAYS_PER_YEAR), network.as_of)
        self.segments: list[RailCells] = []

    def add(self, history: History) -> None:
        """Cut one more segment."""
        now, as_of = history.now, self._network.as_of
        width = self.cell_miles * math.ceil(max(now.miles / self.cell_miles / _MOST_CELLS, 1))
        inner = width * np.arange(math.ceil(now.limits[0] / width + 0.5), math.floor(now.limits[1] / width + 0.5))
        edges = np.concatenate([now.limits[:1], inner.round(6), now.limits[1:]])
        middles, reading = (edges[:-1] + edges[1:]) / 2, now.traffic.odometer.at if now.traffic else lambda day: 0.0

        defects = [each for each in now.defects if each.day >= self._first_day and each.relaid > as_of]
        defects = [each for each in defects if not math.isnan(each.milepost)]
        rails = [self._network.rail_of(each.record) for each in defects]
        named = Counter(rails)
        sides = max(_SIDES, key=lambda pair: named[pair[0]] + named[pair[1]])

        portion = np.zeros((2, len(middles)), np.int64)
        for number, relay in enumerate(now.relays, start=1):
            cells = slice(*np.searchsorted(middles, [relay.from_mp, relay.to_mp]))
            portion[[relay.rail in ("both", side) for side in sides], cells] = number
        laid = np.array([reading(relay.day) for relay in now.relays])
        new_at = np.append(history.new_at_mgt, laid - [relay.rail_age_mgt for relay in now.relays])

        curved, degree_miles = np.zeros((2, len(middles)))
        for start, end, degree in self._curves.each_on(now):
            overlap = np.diff(np.clip(edges, start, end))
            curved, degree_miles = curved + overlap, degree_miles + degree * overlap
        last_test = max(history.tests[-1].end, self._first_day) if history.tests else as_of
        cells_of_segment = RailCells(
            row=now.row,
            numbering=now.numbering,
            sides=sides,
            edges=edges,
            curved_share=np.minimum(curved / np.maximum(np.diff(edges), 1e-9), 1),
            curve_deg=degree_miles / np.maximum(curved, 1e-12),
            portion=portion,
            new_at_mgt=new_at,
            laid_at_mgt=np.append(-math.inf, laid),
            defects=_counted(defects, [sides.index(each) if each in sides else EITHER_RAIL for each in rails], edges),
            watched_mgt=(reading(self._first_day), reading(last_test)),
        )
        self.segments.append(cells_of_segment)


def _counted(defects: list[Defect], rails: list[int], edges: Floats) -> Floats:
    """Each defect is spread over the track that rounds to its milepost, or whole miles would look like bad spots."""
    cells, mileposts = len(edges) - 1, np.array([each.milepost for each in defects])
    ticks = np.rint((mileposts - mileposts[:1]) * _TICKS_A_MILE).astype(np.int64)
    rounding = math.gcd(int(np.gcd.reduce(ticks)), _TICKS_A_MILE) / _TICKS_A_MILE
    parts = 2 * math.ceil(rounding / max(np.diff(edges).max(), 0.1))
    places = mileposts[:, None] + rounding * ((np.arange(parts) + 0.5) / parts - 0.5)
    cell = np.searchsorted(edges[1:-1], places, side="right") + cells * np.array(rails, np.int64)[:, None]
    return np.bincount(cell.ravel(), minlength=3 * cells).reshape(3, cells) / parts
