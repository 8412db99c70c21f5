"""A segment cut into pieces, so that all of each piece has the same runs, relays, slow orders and tonnage."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from models.numerics import TOLERANCE
from models.track.history import Period, SlowOrder
from models.track.rail_age import Relay
from models.track.spans import Span
from models.track.traffic import Odometer


@dataclass(slots=True)
class Piece:
    """A stretch between two mileposts, with what happened on it. Each list is in date order."""

    from_mp: float
    to_mp: float
    odometer: Odometer | None
    tested: list[int] = field(default_factory=list)  # the days of its valid runs
    invalid: list[int] = field(default_factory=list)  # the days on which it had no valid search
    relays: list[Relay] = field(default_factory=list)
    slow_orders: list[SlowOrder] = field(default_factory=list)

    @property
    def miles(self) -> float:
        """Its length."""
        return self.to_mp - self.from_mp

    def renewals(self) -> Iterator[tuple[int, int]]:
        """Each day on which a relay left both its rails relaid, with the day on which the older of them was laid."""
        laid: dict[str, int] = {}
        for relay in self.relays:
            laid |= dict.fromkeys(("left", "right") if relay.rail == "both" else (relay.rail,), relay.day)
            if "left" in laid and "right" in laid:
                yield relay.day, min(laid["left"], laid["right"])


def pieces_of(period: Period) -> list[Piece]:
    """The pieces of a segment, from its lower end to its higher."""
    spans = [span for day in period.run_days for span in (*day.covered, *day.invalid)]
    spans += [(relay.from_mp, relay.to_mp) for relay in period.relays]
    spans += [(order.from_mp, order.to_mp) for order in period.slow_orders]
    traffic = period.stretches
    edges = [period.limits[0]]
    for edge in sorted({*period.limits, *(traffic.edges if traffic else ()), *(end for span in spans for end in span)}):
        if edge > edges[-1] + TOLERANCE:
            edges.append(edge)
    edges[1:] = [*edges[1:-1], period.limits[1]]
    pieces = [
        Piece(start, end, traffic.odometers[bisect_right(traffic.edges, (start + end) / 2) - 1] if traffic else None)
        for start, end in pairwise(edges)
    ]

    def within(from_mp: float, to_mp: float) -> list[Piece]:
        return pieces[bisect_left(edges, from_mp - TOLERANCE) : bisect_right(edges, to_mp + TOLERANCE) - 1]

    for day in period.run_days:
        for span in day.covered:
            for piece in within(*span):
                piece.tested.append(day.day)
        for span in day.invalid:
            for piece in within(*span):
                piece.invalid.append(day.day)
    for relay in period.relays:
        for piece in within(relay.from_mp, relay.to_mp):
            piece.relays.append(relay)
    for order in period.slow_orders:
        for piece in within(order.from_mp, order.to_mp):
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
