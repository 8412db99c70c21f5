"""The track diagram: mileposts against time, with runs as lines, defects as marks, and gaps and clusters shaded."""

import math
from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from models.days import date_of, day_of
from models.track.history import History
from models.track.numbering import PLAIN, Numbering, place_numbers
from scenarios.plan.posts import HasEnds, ends_of
from scenarios.plan.segment_schema import SegmentPlan
from service.networks.plan_reading import SegmentRow
from service.networks.segment_preview import SegmentPreview
from service.web.network.milepost_axis import milepost_ticks
from service.web.plots import COLOURS, Figure
from service.web.wording import counted, milepost, mileposts, words

YEARS = (1, 2, 3, 5, 10)
USUAL_YEARS = 3

_MOST_SEGMENTS = 12  # on one plot, so that each can carry its name
_LONGEST_NAME = 14
_BLUE, _ORANGE, _GREEN, _PURPLE, _GREY, _, _RED = COLOURS
_STYLES: dict[str, dict[str, Any]] = {
    "Cluster": {
        "mode": "lines",
        "fill": "toself",
        "fillcolor": _PURPLE + "24",
        "line": {"color": _PURPLE, "width": 1, "dash": "dot"},
    },
    "Untested": {
        "mode": "lines",
        "fill": "toself",
        "fillcolor": _ORANGE + "40",
        "fillpattern": {"shape": "/", "size": 6, "fgcolor": _ORANGE, "bgcolor": _ORANGE + "30"},
        "line": {"color": _ORANGE, "width": 1.5},
    },
    "Test": {"mode": "lines", "line": {"color": "#8fb0d3", "width": 2}},
    "No valid search": {
        "mode": "lines+markers",
        "line": {"color": _ORANGE},
        "marker": {"symbol": "diamond", "size": 9},
    },
    "Rail laid": {"mode": "lines", "line": {"color": _GREEN, "width": 5, "dash": "dot"}},
    "Next test due": {"mode": "lines", "line": {"color": "#16212e", "width": 2, "dash": "dash"}},
    "Detected defect": {"mode": "markers", "marker": {"color": _BLUE, "size": 5.5}},
    "Service defect": {"mode": "markers", "marker": {"color": _RED, "size": 8, "symbol": "x"}},
}

# A short stretch is a hairline on a long track, so each is also flagged from above.
_FLAGS = {
    "Cluster": {"symbol": "triangle-down", "color": _PURPLE, "size": 12},
    "Untested": {"symbol": "square-open-dot", "color": _ORANGE, "size": 9, "line": {"width": 2}},
}

_Point = tuple[float | None, str | None, str]  # true distance, day and label


class Strip(NamedTuple):
    label: str
    segments: Sequence[SegmentRow]


def strips_of(rows: Sequence[SegmentRow]) -> list[Strip]:
    """Group the segments, which are in track order, into diagrams. One with no line or mileposts gets its own."""

    def track_of(row: SegmentRow) -> tuple[str, ...]:
        if not row.line or row.from_mp is None:
            return (row.segment_id,)
        # Prefixes that no equation joins are separate places.
        place = int(place_numbers(np.array(row.from_true_miles))) if row.from_true_miles else 0
        return row.line.casefold(), row.track.casefold(), str(place)

    strips = []
    for key, group in groupby(rows, track_of):
        on_track = list(group)
        for start in range(0, len(on_track), _MOST_SEGMENTS):
            part = on_track[start : start + _MOST_SEGMENTS]
            strips.append(Strip(place_of(part[0], part[-1]) if len(key) > 1 else part[0].segment_id, part))
    return strips


def place_of(first: SegmentRow | SegmentPlan, last: SegmentRow | SegmentPlan) -> str:
    parts = [f"Line {first.line}" * bool(first.line), f"track {first.track}" * bool(first.track)]
    if (start := ends_of(first)) and (end := ends_of(last)):
        parts.append(mileposts((start[0], end[1])))
    return ", ".join(filter(None, parts))


class _Drawing:
    def __init__(self, since: date, flag_day: date) -> None:
        self.since, self._flag_day = since, flag_day
        self.numbering: Numbering = PLAIN  # of the segment that is being drawn
        self._flags: dict[str, list[_Point]] = {name: [] for name in _FLAGS}
        self.counts = dict.fromkeys(_STYLES, 0)
        self._points: dict[str, list[_Point]] = {name: [] for name in _STYLES}

    def add(self, kind: str, corners: Iterable[tuple[float, date]], text: str) -> None:
        self.counts[kind] += 1
        self._points[kind] += [(miles, max(day, self.since).isoformat(), text) for miles, day in corners]
        if _STYLES[kind]["mode"] != "markers":
            self._points[kind].append((None, None, ""))  # ends the line

    def line(self, kind: str, span: tuple[float, float], day: date) -> None:
        if day >= self.since:
            corners = [(span[0], day), (span[1], day)]
            self.add(kind, corners, f"{kind}: {day}\n{mileposts(self.numbering.ends_of(*span))}")

    def box(self, kind: str, stretch: HasEnds, first: date, last: date, text: str) -> None:
        ends = ends_of(stretch)
        assert ends is not None
        span = self.numbering.span_of(*ends)  # the plan's own true distances may be from before an equation was added
        corners = [(span[0], first), (span[1], first), (span[1], last), (span[0], last), (span[0], first)]
        label = f"{kind}: {mileposts(ends)}\n{text}"
        self.add(kind, corners, label)
        self._flags[kind].append((sum(span) / 2, self._flag_day.isoformat(), label))

    def traces(self) -> list[dict[str, Any]]:
        drawn = [(kind, _STYLES[kind] | {"showlegend": kind not in _FLAGS}, self._points[kind]) for kind in _STYLES]
        flags = [(kind, {"mode": "markers", "marker": _FLAGS[kind]}, self._flags[kind]) for kind in _FLAGS]
        return [
            {"name": kind, "legendgroup": kind, "hoverinfo": "text", "hoveron": "points", **style}
            | dict(zip(("x", "y", "text"), zip(*points, strict=True), strict=True))
            for kind, style, points in drawn + flags
            if points
        ]


def track_diagram(
    title: str,
    entries: Sequence[SegmentPlan],
    locality: SegmentPreview,
    today: date,
    years: int,
    *,
    is_past: bool = False,
) -> Figure:
    drawing = _Drawing(today - timedelta(round(365.25 * years)), flag_day=today + timedelta(12 * years))
    placed = [(entry, history) for entry in entries if (history := locality.history(entry.segment_id))]
    top = today + timedelta(45 * years)
    for entry, history in placed:
        drawing.numbering = history.now.numbering
        _draw_records(drawing, history, locality)
        for gap in entry.gaps:
            covered = f"Last covered {gap.last_covered}" if gap.last_covered else "Never covered"
            drawing.box("Untested", gap, gap.last_covered or drawing.since, today, covered)
        for cluster in entry.clusters:
            counts = f"{cluster.defects} defects in five years, against {cluster.expected_defects:.1f} expected"
            drawing.box("Cluster", cluster, today - timedelta(1826), today, counts)
        if entry.due_date and entry.due_date <= top:
            drawing.line("Next test due", history.now.limits, entry.due_date)
    ends = sorted({end for _, history in placed for end in history.now.limits}) or [0, 1]
    margin, rule = (ends[-1] - ends[0]) / 200, {"type": "line", "layer": "below", "line": {"color": _GREY, "width": 1}}
    names = [
        {"text": _short(entry.segment_id), "x": sum(history.now.limits) / 2, "y": 1, "yref": "paper"}
        for entry, history in placed
    ]
    label = {"showarrow": False, "yanchor": "bottom", "font": {"size": 12}}
    now = f"{today:%b} {today.day}" if is_past else "Today"
    layout = {
        "height": 460,
        "showlegend": True,
        "margin": {"t": 26, "r": 48},
        "legend": {"y": 0, "yref": "container", "yanchor": "bottom"},
        "xaxis": {
            "title": {"text": "Milepost"},
            "range": [ends[0] - margin, ends[-1] + margin],
            "showgrid": False,
            "zeroline": False,
            "ticks": "outside",
            **milepost_ticks(drawing.numbering, ends[0], ends[-1]),
        },
        "yaxis": {
            "title": {"text": "Date"},
            "fixedrange": True,  # so that a drag picks mileposts
            "type": "date",
            "range": [str(drawing.since), str(top)],
            "showgrid": False,
            "ticks": "outside",
        },
        "shapes": [
            {"type": "rect", "layer": "below", "xref": "paper", "x0": 0, "x1": 1, "y0": str(today), "y1": str(top)}
            | {"fillcolor": "#f0f3f7", "line": {"width": 0}},
            *(rule | {"x0": end, "x1": end, "yref": "paper", "y0": 0, "y1": 1} for end in ends),
        ],
        "annotations": [
            *(name | label | {"name": "segment"} for name in names),
            label | {"text": now, "xref": "paper", "x": 1, "xanchor": "left", "y": str(today), "yanchor": "middle"},
        ],
    }
    shown = "; ".join(f"{kind}: {count:,}" for kind, count in drawing.counts.items() if count) or "No records"
    return Figure(title, f"Mileposts against the last {counted(years, 'year')}. {shown}.", drawing.traces(), layout)


def _draw_records(drawing: _Drawing, history: History, locality: SegmentPreview) -> None:
    for runs in history.now.run_days:
        for span in runs.covered:
            drawing.line("Test", span, date_of(runs.day))
        for span in runs.invalid:
            drawing.line("No valid search", span, date_of(runs.day))
    for relay in history.now.relays:
        drawing.line("Rail laid", (relay.from_mp, relay.to_mp), date_of(relay.day))
    for defect in history.now.defects:
        if defect.day >= day_of(drawing.since) and not math.isnan(defect.milepost):
            fields, day = locality.record("defects", defect.record).fields, date_of(defect.day)
            post = locality.network.defect_post(defect.record)
            size = f", {fields['size_pct']:g}%HA" if "size_pct" in fields else ""
            text = f"{words(fields.get('type', 'defect'))}{size}\nMP {milepost(post)}, {day}"
            drawing.add("Service defect" if defect.service else "Detected defect", [(defect.milepost, day)], text)


def _short(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "\N{HORIZONTAL ELLIPSIS}"
