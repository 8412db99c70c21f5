"""The lists of reasons and of violations, and the columns that give any other list's rows their verdict."""

from collections.abc import Callable, Sequence
from operator import attrgetter
from typing import Any

from models.planning.verdict import VERDICTS
from scenarios.plan.posts import ends_of
from scenarios.plan.verdict_schema import VerdictReason, Violation
from service.networks.plan_reading import latest_first
from service.web.network.acknowledging import acknowledgement_links
from service.web.network.listing import Column, Listing, Subset, milepost_column
from service.web.network.reason_links import links_for
from service.web.network.visit import Visit
from service.web.wording import words

FROM_MP = milepost_column("from_mp", "From MP", lambda row: (ends := ends_of(row)) and ends[0])
TO_MP = milepost_column("to_mp", "To MP", lambda row: (ends := ends_of(row)) and ends[1])
LINE, TRACK = Column("line", "Line", "name"), Column("track", "Track", "name")


def segment_column(visit: Visit) -> Column:
    def link(row: Any) -> str | None:
        return visit.segment_url(row.segment_id) if visit.reading.row(row.segment_id) else None

    return Column("segment_id", "Segment", "name", link=link)


def verdict_column(visit: Visit) -> Column:
    """The verdict of the segment on which a row lies."""
    return Column(
        "verdict", "Verdict", "state", value=lambda row: (on := visit.reading.row(row.segment_id)) and on.verdict
    )


def reason_column(visit: Visit, worst_reason: Callable[[Any], VerdictReason | None] | None = None) -> Column:
    """A row's worst reason, with a link to where it is mended. By default it is that of the row's segment."""
    reason_of = worst_reason or (lambda row: on.worst_reason() if (on := visit.reading.row(row.segment_id)) else None)
    return Column(
        "reason",
        "Worst reason",
        "aside",
        value=lambda row: (reason := reason_of(row)) and reason.message,
        actions=lambda row: links_for(visit, reason)[:1] if (reason := reason_of(row)) else [],
    )


def verdict_subsets(verdict_of: Callable[[Any], object] = attrgetter("verdict")) -> dict[str, Subset]:
    def subset(verdict: str) -> Subset:
        return Subset(words(verdict), lambda row: verdict_of(row) == verdict)

    return {verdict: subset(verdict) for verdict in VERDICTS}


def reason_list(visit: Visit) -> Listing:
    columns = [
        Column("verdict", "Verdict", "state"),
        segment_column(visit),
        Column(
            "message",
            "Reason",
            "prose",
            actions=lambda reason: [*links_for(visit, reason), *acknowledgement_links(visit, reason)],
        ),
        Column("code", "Kind", "code"),
        *(LINE, TRACK, FROM_MP, TO_MP),
    ]
    subsets = {verdict: subset for verdict, subset in verdict_subsets().items() if verdict != "clear"}
    subsets["no_segment"] = Subset("On no segment", lambda reason: reason.segment_id is None)
    empty, note = "The plan found no reason for action or doubt.", "The worst come first."
    return Listing("reasons", "Reasons", empty, columns, visit.reading.reasons, subsets, note, ends_of)


def violation_list(visit: Visit, of_one_segment: Sequence[Violation] | None = None) -> Listing:
    """Those that still last come first, and then the latest. Without `of_one_segment`, it is the whole network's."""
    columns = [
        Column("state", "State", "state", value=lambda each: "ended" if each.to_date else "lasting"),
        Column("kind", "Kind", "code"),
        Column("from_date", "From", "date"),
        Column("to_date", "To", "date"),
        Column("message", "What happened", "prose"),
        Column("paragraph", "Paragraph", "name"),
        *(FROM_MP, TO_MP),
    ]
    rows: Sequence[Violation] = sorted(of_one_segment or (), key=latest_first)
    empty = "The records show no violation."
    if of_one_segment is None:
        rows, columns = visit.reading.violations, [verdict_column(visit), segment_column(visit), *columns, LINE, TRACK]
        if visit.reading.outdated:
            empty = "An earlier release made this plan, and kept no record of violations. Plan again."
    subsets = {"lasting": Subset("Still lasting", lambda each: each.to_date is None)}
    note = "Every time that the rules were broken, whether or not it has been mended since."
    return Listing("violations", "Violations", empty, columns, rows, subsets, note, ends_of)
