"""Stretches of track as (from, to) mileposts."""

from collections.abc import Iterable, Sequence

from models.numerics import TOLERANCE

Span = tuple[float, float]


def joined(spans: Iterable[Span], *, across: float = TOLERANCE) -> list[Span]:
    """Sort the spans, and merge those that overlap or lie within `across` miles of each other."""
    merged: list[Span] = []
    for start, end in sorted(spans):
        if merged and start <= merged[-1][1] + across:
            merged[-1] = (merged[-1][0], max(merged[-1][1], end))
        else:
            merged.append((start, end))
    return merged


def without(spans: Iterable[Span], holes: Iterable[Span]) -> list[Span]:
    """The parts of the spans that lie outside all the holes, in order."""
    left = list(spans)
    for hole_start, hole_end in holes:
        parts = (
            ((start, min(end, hole_start)) for start, end in left),
            ((max(start, hole_end), end) for start, end in left),
        )
        left = [(start, end) for side in parts for start, end in side if end - start > TOLERANCE]
    return sorted(left)


def miles_within(spans: Iterable[Span], limits: Span) -> float:
    """The total miles of the spans that lie within the limits. The spans must not overlap."""
    (low, high), miles = limits, 0.0
    for start, end in spans:  # a plain loop, since a plan calls this for every run
        if start < high and low < end:
            miles += (end if end < high else high) - (start if start > low else low)
    return miles


def first_on_any_stretch(lengths: Sequence[float], days: Sequence[float], least_miles: float) -> float:
    """The first day by which every piece of some stretch longer than `least_miles` has reached its own day.

    `lengths` (in miles) and `days` describe adjoining pieces of track. One very short piece cannot set the result, but
    several side by side can. If all the pieces together are too short, the result is the latest of their days.
    """
    first = max(days)
    if first == min(days):
        return first
    start = 0
    while start < len(days):
        miles, day = 0.0, days[start]
        for piece in range(start, len(days)):
            miles, day = miles + lengths[piece], max(day, days[piece])
            if day >= first:
                start = piece  # a stretch that starts before this piece is too short without it
                break
            if miles > least_miles + TOLERANCE:
                first = day
                break
        else:
            break
        start += 1
    return first
