"""How the parts of a plan give a place in the railroad's own mileposts.

`from_mp`, `to_mp` and `milepost` are the numbers that the railroad writes. Their letters, and their true distances, are
in fields beside them that are left out where they add nothing.
"""

import math
from operator import not_
from typing import Any, Protocol

from pydantic import Field

from models.records import Stretches
from models.track.numbering import Post
from models.track.spans import Span
from models.track.track_numberings import post_in_row
from scenarios.core.schemas import Outputs, optional

Ends = tuple[Post, Post]

_TRUE_DISTANCE = "Its true distance along the track, if that is not its number. Use it only to order and to measure"


def _letters(description: str) -> Any:
    return Field("", exclude_if=not_, description=description)


class PostedStretch(Outputs):
    """The base of what has a `from_mp` and a `to_mp`."""

    from_prefix: str = _letters("The prefix of `from_mp`, if it has one")
    from_suffix: str = _letters("Its suffix, if it has one")
    from_true_miles: float | None = optional(_TRUE_DISTANCE)
    to_prefix: str = _letters("The prefix of `to_mp`, if it has one")
    to_suffix: str = _letters("Its suffix, if it has one")
    to_true_miles: float | None = optional(_TRUE_DISTANCE)


class PostedPoint(Outputs):
    """The base of what has a `milepost`."""

    milepost_prefix: str = _letters("The prefix of `milepost`, if it has one")
    milepost_suffix: str = _letters("Its suffix, if it has one")
    true_miles: float | None = optional(_TRUE_DISTANCE)


BESIDE_MILEPOSTS = frozenset({*PostedStretch.model_fields, *PostedPoint.model_fields})
STRETCH_FIELDS = {"from_mp", "to_mp", *PostedStretch.model_fields}


class HasEnds(Protocol):
    @property
    def from_mp(self) -> float | None: ...
    @property
    def to_mp(self) -> float | None: ...

    from_prefix: str
    from_suffix: str
    from_true_miles: float | None
    to_prefix: str
    to_suffix: str
    to_true_miles: float | None


class HasMilepost(Protocol):
    milepost: float | None
    milepost_prefix: str
    milepost_suffix: str
    true_miles: float | None


def ends_of(stretch: HasEnds) -> Ends | None:
    """None if it has no mileposts."""
    if stretch.from_mp is None or stretch.to_mp is None:
        return None
    return (
        Post(stretch.from_mp, stretch.from_prefix, stretch.from_suffix, stretch.from_true_miles),
        Post(stretch.to_mp, stretch.to_prefix, stretch.to_suffix, stretch.to_true_miles),
    )


def post_of(point: HasMilepost) -> Post | None:
    if point.milepost is None:
        return None
    return Post(point.milepost, point.milepost_prefix, point.milepost_suffix, point.true_miles)


def as_ends(post: Post | None) -> Ends | None:
    """A point as a stretch of no length."""
    return post and (post, post)


def true_span(stretch: HasEnds) -> Span:
    """Its ends in true distance, or zeros if it has no mileposts."""
    start, end = stretch.from_true_miles, stretch.to_true_miles
    return (stretch.from_mp or 0) if start is None else start, (stretch.to_mp or 0) if end is None else end


def ends_in_row(posted: Any, row: int) -> Ends | None:
    """The place of one row of a table of records, as it was written."""
    columns = ("from_mp", "to_mp") if isinstance(posted, Stretches) else ("milepost", "milepost")
    start, end = (post_in_row(posted, column, row) for column in columns)
    return None if math.isnan(start.number) else (start, end)


def stretch_fields(ends: Ends | None) -> dict[str, Any]:
    """The fields of a `PostedStretch`, with its `from_mp` and `to_mp`."""
    if ends is None:
        return {"from_mp": None, "to_mp": None}
    fields: dict[str, Any] = {"from_mp": ends[0].number, "to_mp": ends[1].number}
    for end, post in zip(("from", "to"), ends, strict=True):
        if post.has_letters or post.true_miles is not None:
            fields |= {f"{end}_prefix": post.prefix, f"{end}_suffix": post.suffix, f"{end}_true_miles": post.true_miles}
    return fields


def point_fields(post: Post | None) -> dict[str, Any]:
    """The fields of a `PostedPoint`, with its `milepost`."""
    return dict(zip(("milepost", *PostedPoint.model_fields), post or [None], strict=False))


def plainest(post: Post | None) -> float | str | None:
    """A milepost as its number, or as text if it has letters."""
    return post and (post.text() if post.has_letters else post.number)
