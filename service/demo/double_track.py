"""The synthetic railroad's curves, and its double-tracked line with a milepost equation. Nothing here is random."""

from dataclasses import replace
from typing import Any

from models.records import NO, YES, Records, Runs, Segments
from models.records.tables.curves import TrackCurves
from models.records.tables.equations import Equations
from models.track.spans import Span

_LINE, _LIMITS = "L5", {"from_mp": 100, "to_mp": 130}
_DAYS_APART = 330


def with_double_track(records: Records, first: int, last: int, worn_curve: tuple[str, Span]) -> Records:
    """Add a line of two tracks with new rail, 28.4 miles long, and some curves. `worn_curve` is on another line."""
    segments = Segments.of(
        segment_id=["L5-01", "L5-02"],
        line=_LINE,
        track=["1", "2"],
        **_LIMITS,
        annual_mgt=[12, 11],
        rail_age_mgt=0,
        rail_age_date=first - 1,
        track_class="3",
        passenger=NO,
        hazmat=YES,
        division="West",
    )
    latest, *earlier = range(last - 40, first, -_DAYS_APART)
    runs = [(day + later, track) for day in reversed(earlier) for later, track in enumerate("12")] + [(latest, "Both")]
    days, tracks = zip(*runs, strict=True)
    line, (start, end) = worn_curve
    tables: dict[str, Any] = {
        "segments": records.segments.joined(segments),
        "tests": records.tests.joined(
            Runs.of(line=_LINE, track=tracks, **_LIMITS, date=days, valid=YES, method="stop_and_verify")
        ),
        "equations": Equations.of(line=_LINE, back_mp=112.4, ahead_mp=114),
        "curves": TrackCurves.of(
            line=[line, _LINE, _LINE],
            track=["1", "Both", "Both"],
            from_mp=[round(start, 1), 104.2, 112.1],
            to_mp=[round(end, 1), 104.7, 114.3],
            degree=[6, 2.5, 4],
            direction=["left", "right", "left"],
        ),
    }
    return replace(records, **tables)
