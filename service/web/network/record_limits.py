"""Checks that a record which was entered on a segment's page lies on that segment."""

from collections.abc import Sequence

from models.records.arrays import Fields
from scenarios.core.faults import InputError
from scenarios.plan.segment_schema import SegmentPlan
from service.networks.plan_reading import SegmentRow
from service.web.wording import mileposts

_ROUNDING = 0.0501  # miles: the most that is added by rounding a milepost to a tenth
_MOST_NAMED = 10


def check_limits(entry: SegmentPlan, row: Fields, segments: Sequence[SegmentRow], *, may_reach_beyond: bool) -> None:
    """Raises InputError, because a mistyped milepost would count as a test or a slow order on other track."""
    if entry.from_mp is None or entry.to_mp is None:
        return
    limits = f"this segment, {mileposts(entry.from_mp, entry.to_mp)}"
    if "milepost" in row and not entry.from_mp <= row["milepost"] <= entry.to_mp:
        raise InputError("/milepost", f"Must be on {limits}.")
    ends: dict[str, float] = {name: row[name] for name in ("from_mp", "to_mp") if name in row}
    if not ends:
        return
    low, high = min(ends.values()), max(ends.values())
    if not min(high, entry.to_mp) > max(low, entry.from_mp):
        raise InputError("/from_mp", f"The range must cover some of {limits}.")
    beyond = _outside(ends, entry.from_mp, entry.to_mp)
    if beyond is None:
        return
    spans = sorted([(entry.from_mp, entry.to_mp, entry.segment_id), *_others_on_its_track(entry, segments)])
    covered = [name for start, end, name in spans if name != entry.segment_id and min(high, end) > max(low, start)]
    fault = f"The range reaches beyond {limits}{_also_covering(covered)}."
    first, last = spans[0][0], max(end for _, end, _ in spans)
    if off_the_line := _outside(ends, first, last):
        extent = f"It goes past the end of the line's segments, which run from {mileposts(first, last)}."
        raise InputError(f"/{off_the_line}", f"{fault} {extent} Correct the mileposts.")
    if not may_reach_beyond:
        raise InputError(f"/{beyond}", f"{fault} Correct the mileposts, or tick “It reaches beyond this segment”.")


def _outside(ends: dict[str, float], first: float, last: float) -> str | None:
    """The column of an end that lies outside these mileposts."""
    return next((name for name, end in ends.items() if not first - _ROUNDING <= end <= last + _ROUNDING), None)


def _others_on_its_track(entry: SegmentPlan, segments: Sequence[SegmentRow]) -> list[tuple[float, float, str]]:
    track = entry.line.casefold(), entry.track.casefold()
    return [
        (each.from_mp, each.to_mp, each.segment_id)
        for each in segments
        if entry.line and (each.line.casefold(), each.track.casefold()) == track
        if each.segment_id != entry.segment_id and each.from_mp is not None and each.to_mp is not None
    ]


def _also_covering(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED:,} more" * (len(names) > _MOST_NAMED)
    return f", and would also cover track of {', '.join(names[:_MOST_NAMED])}{more}" if names else ""
