"""Checks of the place that a form gives a record, because a mistyped milepost would count on other track.

A new record is held to the segment on whose page it was entered, and a corrected one to where it lay before. All is
compared in true distance, and worded in the railroad's own mileposts.
"""

import json
import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from models.days import FIRST_DAY, LAST_DAY, day_of
from models.records import Records
from models.records.arrays import Fields
from models.records.declaration import RecordTable
from models.records.places import TRACK_COLUMNS, letters_of
from models.track.milepost_doubts import post_doubt, row_doubt, unjoined
from models.track.numbering import PLAIN, Numbering, place_numbers
from models.track.placement import lay_out, locate
from models.track.resolving import resolved
from scenarios.core.faults import InputError
from scenarios.plan.naming import first_few
from scenarios.plan.posts import ends_of
from scenarios.plan.segment_schema import SegmentPlan
from service.networks.plan_reading import SegmentRow
from service.web.network.record_forms import RecordForm
from service.web.network.whole_mileposts import stored_post
from service.web.wording import mileposts
from store.record_fields import as_rows

ROUNDING = 0.0501  # miles: the most that is added by rounding a milepost to a tenth
_MOST_NAMED = 10
OR_CONFIRM = "Correct it, or tick “The place is right”."

_Ends = dict[str, float]  # true distances, by the column of their milepost


class DoubtfulPlaceError(InputError):
    """A place that may be a slip, and that is stored only once the user has confirmed it."""


class _SegmentSpan(NamedTuple):
    from_mp: float
    to_mp: float
    segment_id: str


class _Placed(NamedTuple):
    """Where a record lies. Its mileposts are NaN if it gives none, and its segment has none to give it."""

    track: object  # equal for records on the same track
    from_mp: float
    to_mp: float
    segments: list[_SegmentSpan]  # those on its track that have mileposts
    is_on_a_segment: bool
    numbering: Numbering
    doubt: InputError | None


def true_ends(entry: SegmentPlan, row: Fields, numbering: Numbering) -> _Ends:
    """Where a new record on a segment's page is. Raises InputError if a milepost could be read in more than one way."""
    posts = {name: post for name in ("milepost", "from_mp", "to_mp") if (post := stored_post(row, name))}
    ends: _Ends = {}
    for name, post in posts.items():
        if not math.isfinite(post.number):
            raise InputError(f"/{name}", "Must be a milepost.")
        if numbering.is_true_distance and not numbering.reaches[0].prefix and not numbering.name:
            post = post._replace(prefix="")  # a line's only prefix is its name
        if (reading := numbering.read(post)).doubt == "prefix" and post.prefix:
            raise InputError(f"/{name}", f"This track has no prefix {post.prefix}. Must be on {_limits(entry)}.")
        if reading.doubt:
            raise InputError(f"/{name}", post_doubt(post, reading.doubt, numbering))
        ends[name] = reading.low
    if not numbering.is_true_distance and len(set(place_numbers(np.array(list(ends.values()))).tolist())) > 1:
        raise InputError("/to_mp", unjoined(*posts.values()))
    return ends


def check_limits(
    entry: SegmentPlan, ends: _Ends, segments: Sequence[SegmentRow], numbering: Numbering, *, may_reach_beyond: bool
) -> None:
    """Raises InputError unless a new record, at its `true_ends`, lies on the segment on whose page it was entered."""
    if not (own_ends := ends_of(entry)) or not ends:
        return
    own, limits = _SegmentSpan(*numbering.span_of(*own_ends), entry.segment_id), _limits(entry)
    if "milepost" in ends:
        if not own.from_mp <= ends["milepost"] <= own.to_mp:
            raise InputError("/milepost", f"Must be on {limits}.")
        return
    if not _covered([own], min(ends.values()), max(ends.values())):
        raise InputError("/from_mp", f"The range must cover some of {limits}.")
    beyond = _outside(ends, own.from_mp, own.to_mp)
    if beyond is None:
        return
    others = _others_on_its_track(entry, segments, numbering)
    fault = f"The range reaches beyond {limits}{_also_covering(_covered(others, *sorted(ends.values())))}."
    if past := _past_the_line(ends, [own, *others], numbering):
        raise InputError(f"/{past[0]}", f"{fault} {past[1]} Correct the mileposts.")
    if not may_reach_beyond:
        raise InputError(f"/{beyond}", f"{fault} Correct the mileposts, or tick “It reaches beyond this segment”.")


def _limits(entry: SegmentPlan) -> str:
    return f"this segment, {mileposts(ends_of(entry))}"


def place_columns(table: RecordTable[Any]) -> tuple[str, ...]:
    """The columns by which a record is placed on segments. A segment's own row has none."""
    if not table.place or table.name == "segments":
        return ()
    ends = dict.fromkeys(table.place.ends)
    return *TRACK_COLUMNS, *ends, *letters_of(*ends)


@contextmanager
def confirming_place(form: RecordForm, fields: Fields, columns: Sequence[str]) -> Iterator[bool]:
    """Gives whether the user has confirmed this very place. If a check then doubts it, the form gets the box."""
    place = json.dumps([fields.get(name) for name in columns])
    confirmed = form.values.get("place_is_right") == place
    form.place_to_confirm = place if confirmed else ""
    try:
        yield confirmed
    except DoubtfulPlaceError:
        form.place_to_confirm = place
        raise


def check_new_place(table: RecordTable[Any], was: Fields, now: Fields, track: Records, *, confirmed: bool) -> None:
    """Raises InputError if a correction moves a record off the segments, or DoubtfulPlaceError if it needs
    confirming. `track` has the network's segments, equations and aliases.
    """
    changed = [name for name in place_columns(table) if was.get(name) != now.get(name)]
    if not changed or not {"line", "segment_id"} & now.keys():  # an action may name its defect by number alone
        return
    before, after = _placed(track, table, was), _placed(track, table, now)
    if after.doubt:
        raise after.doubt
    if len(track.segments) and not after.is_on_a_segment:
        known = f" The line's segments run from {_extent(after.segments, after.numbering)}." if after.segments else ""
        if before.is_on_a_segment:
            advice = "Correct it, or first import a segment for that track."
            raise InputError(f"/{changed[0]}", f"This place is on no segment.{known} {advice}")
        if not confirmed:
            raise DoubtfulPlaceError(f"/{changed[0]}", f"This place is on no segment either.{known} {OR_CONFIRM}")
    elif "to_mp" in place_columns(table) and not confirmed:
        _doubt_a_wider_range(before, after, changed[0])


def _doubt_a_wider_range(before: _Placed, after: _Placed, first_changed: str) -> None:
    ends = {"from_mp": after.from_mp, "to_mp": after.to_mp}
    covered = _covered(after.segments, after.from_mp, after.to_mp)
    if before.track != after.track:
        column, fault = first_changed, f"The range is on other track than before{_also_covering(covered, 'would')}."
    elif column := _outside(ends, before.from_mp, before.to_mp) or "":
        already = _covered(after.segments, before.from_mp, before.to_mp)
        more = _also_covering([name for name in covered if name not in already])
        was = mileposts(before.numbering.ends_of(before.from_mp, before.to_mp))
        fault = f"The range reaches further than before, {was}{more}."
    else:
        return
    past = _past_the_line(ends, after.segments, after.numbering) if after.segments else None
    raise DoubtfulPlaceError(f"/{column}", " ".join([fault, *(past[1:] if past else ()), OR_CONFIRM]))


def _placed(placing: Records, table: RecordTable[Any], fields: Fields) -> _Placed:
    """Place one record as a plan does, on the first of its tracks. A segment that had ended by then does not count."""
    assert table.place is not None
    tables: dict[str, Any] = {table.name: as_rows(table, [fields])}
    found = resolved(replace(placing, **tables))
    layout, rows = lay_out(found.records, LAST_DAY), found.records.rows_of(table).take(slice(1))
    doubt = None
    if in_doubt := found.doubts.get(table.name, {}).get(0):
        doubt = InputError(f"/{in_doubt.column}", row_doubt(found.posted.rows_of(table), 0, in_doubt, found.numberings))
    day = day_of(date.fromisoformat(table.dated.first_day(fields))) if table.dated else FIRST_DAY
    start, end = (getattr(rows, name) for name in table.place.ends)
    where = locate(layout, rows, start, end, np.array([day]))
    track, low, high = int(where.track[0]), float(where.from_mp[0]), float(where.to_mp[0])
    on_its_track = np.flatnonzero((layout.track == track) & (layout.last_day >= day))
    spans = [
        _SegmentSpan(float(layout.from_mp[row]), float(layout.to_mp[row]), layout.rows.segment_id[row])
        for row in on_its_track[~np.isnan(layout.rows.from_mp[on_its_track])]
    ]
    by_name_alone = len(on_its_track) > 0 and (not spans or np.isnan(low))
    names = tuple(str(fields.get(name, "")).casefold() for name in TRACK_COLUMNS)
    numbering = found.numberings.of_segment(int(layout.source[on_its_track[0]])) if len(on_its_track) else PLAIN
    is_on_a_segment = by_name_alone or bool(_covered(spans, low, high))
    return _Placed(track if track >= 0 else names, low, high, spans, is_on_a_segment, numbering, doubt)


def _covered(spans: Iterable[_SegmentSpan], low: float, high: float | None = None) -> list[str]:
    """The segments that a range overlaps, or that hold a single milepost, in order along the line."""
    if high is None or high == low:
        found = (each for each in spans if each.from_mp <= low <= each.to_mp)
    else:
        found = (each for each in spans if each.from_mp < high and low < each.to_mp)
    return list(dict.fromkeys(each.segment_id for each in sorted(found)))


def _outside(ends: _Ends, first: float, last: float) -> str | None:
    """The column of an end that lies outside these mileposts."""
    return next((name for name, end in ends.items() if end < first - ROUNDING or end > last + ROUNDING), None)


def _past_the_line(ends: _Ends, spans: Sequence[_SegmentSpan], numbering: Numbering) -> tuple[str, str] | None:
    """The column of an end that lies beyond all of a track's segments, and a sentence that says so."""
    column = _outside(ends, min(each.from_mp for each in spans), max(each.to_mp for each in spans))
    return (
        (column, f"It goes past the end of the line's segments, which run from {_extent(spans, numbering)}.")
        if column
        else None
    )


def _extent(spans: Sequence[_SegmentSpan], numbering: Numbering) -> str:
    return mileposts(numbering.ends_of(min(each.from_mp for each in spans), max(each.to_mp for each in spans)))


def _others_on_its_track(
    entry: SegmentPlan, segments: Sequence[SegmentRow], numbering: Numbering
) -> list[_SegmentSpan]:
    track = entry.line.casefold(), entry.track.casefold()
    return [
        _SegmentSpan(*numbering.span_of(*ends), each.segment_id)
        for each in segments
        if entry.line and (each.line.casefold(), each.track.casefold()) == track
        if each.segment_id != entry.segment_id and (ends := ends_of(each))
    ]


def _also_covering(names: Sequence[str], would: str = "would also") -> str:
    return f", and {would} cover track of {first_few(names, _MOST_NAMED)}" if names else ""
