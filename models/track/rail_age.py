"""The age of a segment's rail in MGT, allowing for relays, and which defects a relay took out of the track."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from models.track.spans import Span
from models.track.traffic import Odometer

_RAILS = ("left", "right")


class Relay(NamedTuple):
    """A stretch of rail that was replaced on a day, with the age in MGT of the rail put in."""

    day: int
    from_mp: float
    to_mp: float
    rail: str  # left, right or both. Any other side renews no rail age, and closes only defects recorded on that side
    rail_age_mgt: float


class Rail(NamedTuple):
    """A portion of a segment's rail that is all of one age. Tonnages are readings of the segment's odometer."""

    share: float
    new_at_mgt: float  # NaN where its age is unknown
    laid_at_mgt: float  # -inf if it was there before the records


def rails_on(day: int, limits: Span, new_at_mgt: float, relays: Sequence[Relay], odometer: Odometer) -> list[Rail]:
    """The rail in the track on that day. A relay, in date order, sets the age of its stretch whatever the segment
    states.
    """
    relays = [relay for relay in relays if relay.day <= day]
    if not relays:
        return [Rail(1.0, new_at_mgt, -math.inf)]
    shares: dict[Relay | None, float] = {}
    for start, end in pairwise(sorted({*limits, *(edge for relay in relays for edge in (relay.from_mp, relay.to_mp))})):
        for rail in _RAILS:
            over = (r for r in reversed(relays) if r.from_mp <= start and end <= r.to_mp and r.rail in (rail, "both"))
            latest = next(over, None)
            shares[latest] = shares.get(latest, 0.0) + (end - start) / (limits[1] - limits[0]) / len(_RAILS)
    return [
        Rail(share, odometer.at(relay.day) - relay.rail_age_mgt, odometer.at(relay.day))
        if relay
        else Rail(share, new_at_mgt, -math.inf)
        for relay, share in shares.items()
    ]


def ages_mgt(rails: Sequence[Rail], at_mgt: float) -> list[tuple[float, float]] | None:
    """Each portion's share of the segment and its age in MGT at an odometer reading. None if any age is unknown."""
    if any(math.isnan(rail.new_at_mgt) for rail in rails):
        return None
    return [(rail.share, max(0.0, at_mgt - rail.new_at_mgt)) for rail in rails]


def relaid_on(found: int, milepost: float, rail: str, limits: Span, relays: Sequence[Relay]) -> int | None:
    """The day by which the rail that held a defect had certainly been replaced, or None.

    If the defect has no milepost, the whole segment must have been relaid. If it has no side, both rails must.
    """
    start, end = limits if math.isnan(milepost) else (milepost, milepost)
    relaid: set[str] = set()
    for relay in relays:
        if relay.day >= found and relay.from_mp <= start and end <= relay.to_mp:
            relaid |= set(_RAILS) if relay.rail == "both" else {relay.rail}
            if relaid >= set(_RAILS) or (rail in relaid and rail != "unknown"):
                return relay.day
    return None
