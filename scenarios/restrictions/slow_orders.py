"""The recorded slow orders in force, and merging each with the restriction that it was placed for."""

import math
from datetime import date

import numpy as np

from models.days import LAST_DAY, date_of, days_of
from models.numerics import TOLERANCE
from models.records import YES
from models.records.tables import slow_orders
from models.rules.rule_set import RuleSet
from models.track.history import Period
from models.track.spans import Span, joined, without
from scenarios.plan.numbered_network import NumberedNetwork
from scenarios.plan.posts import STRETCH_FIELDS, ends_in_row, stretch_fields, true_span
from scenarios.restrictions.schema import Restriction

# Our own figure. An order that reaches further past a cause than this is taken to have a purpose of its own.
_MARGIN_MILES = 1.0


class OrdersInForce:
    def __init__(self, numbered: NumberedNetwork) -> None:
        self._network = network = numbered.network
        placed, self._lifted = network.placed["slow_orders"], days_of(network.slow_orders.lifted_date)
        under: dict[int, list[int]] = {row: [] for row in np.flatnonzero(self._lifted > network.as_of).tolist()}
        rows = np.repeat(np.arange(len(network.layout.rows)), np.diff(placed.starts))
        for order, row in zip(placed.record.tolist(), rows.tolist(), strict=True):
            if order in under and network.layout.current[row]:
                under[order].append(row)
        self._orders = [self._entry(row, on, numbered.ids["slow_orders"][row]) for row, on in under.items()]
        self._by_track: dict[tuple[str, str], list[Restriction]] = {}
        for order in self._orders:
            self._by_track.setdefault(_track_of(order), []).append(order)

    def with_causes(self, causes: list[Restriction]) -> list[Restriction]:
        """Every restriction once. An order that was placed for a cause gives that cause its limits and its date."""
        merged, taken = [], set()
        for cause in causes:
            orders = [each for each in self._by_track.get(_track_of(cause), ()) if _was_placed_for(each, cause)]
            if order := max(orders, key=lambda each: true_span(each)[1] - true_span(each)[0], default=None):
                taken.add(id(order))
                update = {name: getattr(order, name) for name in STRETCH_FIELDS}
                update["since"] = min(cause.since or date.max, order.since or date.max)
                update["lifted_by"] = f"{cause.lifted_by} {order.lifted_by}"
            merged.append(cause.model_copy(update=update) if order else cause)
        on_track: dict[tuple[str, str], list[Restriction]] = {}
        for cause in merged:
            on_track.setdefault(_track_of(cause), []).append(cause)
        alone = (order for order in self._orders if id(order) not in taken)
        return merged + [_with_slower_within(order, on_track.get(_track_of(order), [])) for order in alone]

    def _entry(self, row: int, under: list[int], record_id: int) -> Restriction:
        network, segments, measured = self._network, self._network.layout.rows, self._network.slow_orders
        posted, speed = network.posted.rows_of(slow_orders.TABLE), float(measured.speed_mph[row])
        under = sorted(under, key=network.layout.from_mp.__getitem__)
        ends = network.limits_of(under[0]) if under else None
        if written := ends_in_row(posted, row):
            ends = written[0].at(float(measured.from_mp[row])), written[1].at(float(measured.to_mp[row]))
        lifted = int(self._lifted[row])
        order = Restriction(
            segment_id=", ".join(segments.segment_id[under]) or None,
            line=segments.line[under[0]] if under else posted.line[row] or posted.segment_id[row],
            track=segments.track[under[0]] if under else posted.track[row],
            **stretch_fields(ends),
            speed_limit_mph=speed,
            passenger_speed_limit_mph=speed if (segments.passenger[under] == YES).any() else None,
            supervised=False,
            covered=True,
            kind="slow_order",
            cause="A recorded slow order.",
            paragraph="",
            since=date_of(int(network.days["slow_orders"][row])),
            lifted_by=f"The slow order is to be lifted on {date_of(lifted)}."
            if lifted < LAST_DAY and network.as_of >= network.today  # a past day's list tells nothing later
            else "The slow order stands until its lifting is recorded.",
            doubt="It lies on no segment." * (not under),
            required_mph=None,
            slow_order_mph=speed,
            table="slow_orders",
            record_id=record_id,
        )
        return within_track_speed(order, segments.track_class[under].tolist(), network.policy.rules)


def within_track_speed(row: Restriction, track_classes: list[str], rules: RuleSet) -> Restriction:
    """A slow order must not read as leave to run faster than the track allows. On several classes, the best counts."""
    update: dict[str, float | str] = {}
    for name, passenger in (("speed_limit_mph", False), ("passenger_speed_limit_mph", True)):
        limits = [rules.track_speed_mph(each, passenger=passenger) for each in track_classes]
        most_mph = max((math.inf if each is None else each for each in limits), default=math.inf)
        if (getattr(row, name) or 0) > most_mph:
            update[name] = most_mph
    if "speed_limit_mph" in update and (row.passenger_speed_limit_mph is None or "passenger_speed_limit_mph" in update):
        doubt = f"Its slow order, of {row.slow_order_mph:g} mph, is above the track's own limit, so it may be mistyped."
        update["doubt"] = f"{row.doubt} {doubt}".lstrip()
    return row.model_copy(update=update)


def speed_over(span: Span, period: Period, day: int) -> float | None:
    """The lowest speed to which the orders in force hold all of a stretch. Several may share it between them."""
    orders = [order for order in period.slow_orders if order.first_day <= day < order.lifted_day]
    for speed in sorted({order.speed_mph for order in orders}):
        if not without([span], joined((each.from_mp, each.to_mp) for each in orders if each.speed_mph <= speed)):
            return speed
    return None


def _track_of(each: Restriction) -> tuple[str, str]:
    return each.line.casefold() or (each.segment_id or "").casefold(), each.track.casefold()


def _with_slower_within(order: Restriction, causes: list[Restriction]) -> Restriction:
    """An order's own row must not read as leave to run at its speed over a cause that allows less."""
    start, end = true_span(order)
    within = (each for each in causes if true_span(each)[0] <= end and start <= true_span(each)[1])
    least_mph = min((each.speed_limit_mph for each in within if each.speed_limit_mph is not None), default=None)
    if least_mph is None or least_mph >= (order.speed_limit_mph or 0):
        return order
    cause = f"{order.cause} Part of it is limited to {least_mph:g} mph, by another row of this list."
    return order.model_copy(update={"cause": cause, "slower_within_mph": least_mph})


def _was_placed_for(order: Restriction, cause: Restriction) -> bool:
    """It must give the cause's very speeds, or merging them would change the limit on some of the track."""
    speeds = [(each.speed_limit_mph, each.passenger_speed_limit_mph) for each in (order, cause)]
    (start, end), (low, high) = true_span(order), true_span(cause)
    reaches = all(-TOLERANCE <= miles <= _MARGIN_MILES + TOLERANCE for miles in (low - start, end - high))
    return cause.covered and speeds[0] == speeds[1] and reaches and (order.from_mp is None) == (cause.from_mp is None)
