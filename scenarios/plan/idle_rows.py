"""Naming the rows that lie on a segment and yet change nothing in the plan, so that none is dropped in silence."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from models.days import date_of, year_end
from models.records import YES, Stretches
from models.track.history import Period
from models.track.placed_network import PlacedNetwork
from scenarios.core.schemas import Notice
from scenarios.plan import naming

_ROUNDING_FACTOR = 1.1  # a year's row may be this much above the sum of its months


def idle_row_warnings(network: PlacedNetwork) -> Iterator[Notice]:
    """Warnings about stretches of no length, and about slow orders that give no speed."""
    for name in ("tests", "tonnage", "relays", "slow_orders"):
        table: Stretches = getattr(network.records, name)
        empty = np.setdiff1d(np.flatnonzero(table.from_mp == table.to_mp), list(network.doubts.get(name, ())))
        for row, count in _first_of_each(table, empty.tolist()):
            place = naming.place_in_row(getattr(network.posted, name), row)
            message = (
                f"The plan leaves out {naming.counted(count, 'row')} of {naming.table_words(name)} with no length, "
                f"such as one at {place}. Correct the mileposts."
            )
            yield Notice(code="rows_with_no_length", message=message, pointer="/segments")
    actions = network.posted.actions
    rows = np.flatnonzero((actions.action == "slow_order") & np.isnan(actions.speed_mph)).tolist()
    names = sorted(
        f"defect {actions.defect_id[row]}" if actions.defect_id[row] else naming.place_in_row(actions, row)
        for row in rows
    )
    if names:
        message = (
            f"No speed is given for {naming.counted(len(names), 'slow order')} among the actions, so no defect counts "
            f"as slowed by them. Give the speed for {'; '.join(names[:20])}{' and the rest' * (len(names) > 20)}."
        )
        yield Notice(code="slow_order_without_speed", message=message, pointer="/open_defects")


def _first_of_each(table: Stretches, rows: list[int]) -> list[tuple[int, int]]:
    """For each track among these rows, the row with the lowest milepost, and the number of its rows."""
    tracks: dict[tuple[str, ...], list[int]] = {}
    for row in rows:
        tracks.setdefault((table.line[row], table.track[row], table.segment_id[row]), []).append(row)
    return [(min(own, key=table.from_mp.__getitem__), len(own)) for _, own in sorted(tracks.items())]


def unused_tonnage(network: PlacedNetwork, period: Period) -> str | None:
    """A sentence about a segment's tonnage rows that say more than the plan counts, or None if it has none."""
    tonnage, placed = network.records.tonnage, network.placed["tonnage"]
    these = placed.on(period.row)
    record = placed.record[these]
    if period.stretches is None:
        message = "Its only tonnage is for a period that has not ended, or has no length. Give its MGT a year."
        return message if len(record) else None
    if np.count_nonzero(tonnage.month[record]) == len(record):
        return None
    pieces = list(zip(pairwise(period.stretches.edges), period.stretches.odometers, strict=True))
    yearly = (tonnage.month[record] == 0) & (tonnage.forecast[record] != YES)
    above = []
    for row, start, end in zip(record[yearly], placed.from_mp[these][yearly], placed.to_mp[these][yearly], strict=True):
        days = year_end(int(tonnage.year[row]) - 1), year_end(int(tonnage.year[row]))
        counted = [odometer.between(*days) for (low, high), odometer in pieces if low < end and start < high]
        if counted and tonnage.mgt[row] > _ROUNDING_FACTOR * min(counted):
            above.append((date_of(days[1]).year, float(tonnage.mgt[row]), min(counted)))
    if not above:
        return None
    year, given_mgt, counted_mgt = max(above)
    return (
        f"A row gives {given_mgt:g} MGT for the whole of {year}, but the rows for its months replace it, and they come "
        f"to {counted_mgt:.1f}. If the year's figure is right, the test is due sooner. Correct one or the other."
    )
