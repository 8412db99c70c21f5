"""A segment cut into pieces, so that all of each piece has the same runs, relays, slow orders and tonnage."""

from bisect import bisect_left, bisect_right, insort
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from models.numerics import TOLERANCE
from models.track.history import Period, SlowOrder
from models.track.relay_index import RAILS, RelayIndex
from models.track.spans import Span
from models.track.traffic import Odometer


@dataclass(slots=True)
class Piece:
    """A stretch between two mileposts, with what happened on it. Each list is in date order."""

    from_mp: float
    to_mp: float
    odometer: Odometer | None
    position: int  # among the segment's pieces
    relays: RelayIndex | None  # the segment's, by the positions of its pieces; None if it has none
    tested: list[int]  # the days of its valid runs
    invalid: list[int]  # the days on which it had no valid search
    slow_orders: list[SlowOrder]

    @property
    def miles(self) -> float:
        """Its length."""
        return self.to_mp - self.from_mp

    def renewal_after(self, day: int) -> tuple[int, int] | None:
        """The first day on which both its rails were newer than `day`, with the day when the older of them was laid."""
        if self.relays is None:
            return None
        left, right = (self.relays.first(self.position, rail, day + 1) for rail in RAILS)
        if left is None or right is None:
            return None
        renewed, older = max(left, right), self.relays.last(self.position, RAILS[right < left], max(left, right))
        assert older is not None
        return self.relays.relays[renewed].day, self.relays.relays[older].day

    def last_renewal(self) -> int | None:
        """The day of its last relay, if both its rails have been relaid by then."""
        if self.relays is None:
            return None
        left, right, last = (self.relays.last(self.position, side) for side in (*RAILS, None))
        return None if left is None or right is None or last is None else self.relays.relays[last].day


def pieces_of(period: Period) -> list[Piece]:
    """The pieces of a segment, from its lower end to its higher."""
    whole, days_on_all, uneven = [period.limits], [], []
    for day in period.run_days:
        if day.covered == whole and not day.invalid:
            days_on_all.append(day.day)
        else:
            uneven.append(day)
    spans = {span for day in uneven for span in day.covered + day.invalid}
    spans.update([(relay.from_mp, relay.to_mp) for relay in period.relays])
    spans.update([(order.from_mp, order.to_mp) for order in period.slow_orders])
    traffic = period.stretches
    edges = [period.limits[0]]
    for edge in sorted(set(period.limits).union(traffic.edges if traffic else (), *spans)):
        if edge > edges[-1] + TOLERANCE:
            edges.append(edge)
    edges[1:] = [*edges[1:-1], period.limits[1]]

    def positions(from_mp: float, to_mp: float) -> range:
        return range(bisect_left(edges, from_mp - TOLERANCE), bisect_right(edges, to_mp + TOLERANCE) - 1)

    ranges = [positions(relay.from_mp, relay.to_mp) for relay in period.relays]
    relays = RelayIndex(period.relays, ranges, len(edges) - 1) if ranges else None
    pieces: list[Piece] = []
    for position, (start, end) in enumerate(pairwise(edges)):
        odometer = traffic.odometers[bisect_right(traffic.edges, (start + end) / 2) - 1] if traffic else None
        pieces.append(Piece(start, end, odometer, position, relays, days_on_all.copy(), [], []))
    within = {span: slice(these.start, these.stop) for span in spans for these in [positions(*span)]}
    for day in uneven:
        for span in day.covered:
            for piece in pieces[within[span]]:
                insort(piece.tested, day.day)
        for span in day.invalid:
            for piece in pieces[within[span]]:
                piece.invalid.append(day.day)
    for order in period.slow_orders:
        for piece in pieces[within[order.from_mp, order.to_mp]]:
            piece.slow_orders.append(order)
    return pieces


def adjoining(positions: Iterable[int]) -> Iterator[range]:
    """Group ascending positions, such as those of some pieces, into ranges of consecutive ones."""
    group = range(0)
    for position in positions:
        if group and position != group.stop:
            yield group
            group = range(0)
        group = range(group.start if group else position, position + 1)
    if group:
        yield group


def span_of(pieces: Sequence[Piece], group: range) -> Span:
    """The mileposts at the two ends of a group of adjoining pieces."""
    return pieces[group[0]].from_mp, pieces[group[-1]].to_mp
