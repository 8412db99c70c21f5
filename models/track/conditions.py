"""What the records say of the curves and the rail's weight, on a segment or at one place on it."""

import math
from typing import NamedTuple

import numpy as np

from models.days import LAST_DAY
from models.records.tables import curves
from models.track.history import Defect, Period
from models.track.placed_network import PlacedNetwork
from models.track.placement import place_rows
from models.track.relay_index import RAILS


class RecordedConditions(NamedTuple):
    """The sharpest curve, or None if none is recorded, and every weight of rail as written. A blank is not known."""

    curve_deg: float | None
    rail_weights: frozenset[str]


def conditions_on(network: PlacedNetwork, period: Period, defect: Defect | None = None) -> RecordedConditions:
    """The conditions anywhere on a segment, or at one of its defects. One with no milepost may be anywhere on it."""
    low, high = period.limits if defect is None or math.isnan(defect.milepost) else (defect.milepost,) * 2
    rows = network.records.rows_of(curves.TABLE)
    placed, _ = place_rows(network.layout, curves.TABLE, rows, undated=network.as_of)
    these = placed.on(period.row)
    within = placed.record[these][(placed.from_mp[these] <= high) & (low <= placed.to_mp[these])]
    witnesses = [defect.record] if defect else [each.record for each in period.defects]
    degrees = np.concatenate([rows.degree[within], network.records.defects.curve_degree[witnesses]])
    sharpest = max(degrees[~np.isnan(degrees)].tolist(), default=None)
    side = network.rail_of(defect.record) if defect else ""
    # A defect that is still open is in the rail that was there when it was found.
    before = defect.day if defect else LAST_DAY
    return RecordedConditions(sharpest, _rail_weights(network, period, (low, high), side, before))


def _rail_weights(
    network: PlacedNetwork, period: Period, span: tuple[float, float], side: str, day: int
) -> frozenset[str]:
    """The latest relay over a place gives its weight, and the segment gives the rest."""
    stated, relays, placed = (
        network.layout.rows.rail_weight[period.row],
        network.records.relays,
        network.placed["relays"],
    )
    these = placed.on(period.row)
    record, starts, ends = placed.record[these], placed.from_mp[these], placed.to_mp[these]
    touching = (starts <= span[1]) & (span[0] <= ends)  # a page asks for each defect, so the rest must cost little
    record, starts, ends = record[touching], starts[touching], ends[touching]
    days = network.days["relays"][record]
    edges = np.unique([*period.limits, *starts, *ends])
    weights = {rail: np.full(len(edges) - 1, stated, dtype=object) for rail in RAILS}
    wanted, possible = (edges[:-1] <= span[1]) & (span[0] <= edges[1:]), set[str]()
    for at in np.argsort(days, kind="stable").tolist():
        if days[at] > day:
            break
        pieces = slice(*np.searchsorted(edges, [starts[at], ends[at]]))
        rail, weight = relays.rail[record[at]] or "both", relays.rail_weight[record[at]]
        # A relay of an unclear side, or of the defect's own day, may or may not have replaced the rail in question.
        if rail not in (*RAILS, "both") or days[at] == day:
            possible |= {weight} if wanted[pieces].any() else set()
        else:
            for each in RAILS if rail == "both" else [rail]:
                weights[each][pieces] = weight
    return frozenset(possible.union(*(weights[rail][wanted] for rail in ([side] if side in RAILS else RAILS))))
