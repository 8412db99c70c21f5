"""The verdict: one word that says what a segment or a network needs, from the reasons that were found against it.

Nothing else decides a verdict. The scale and the grading of the reasons are our own.
"""

from collections.abc import Iterable
from typing import Literal, Protocol, TypeVar, get_args

Verdict = Literal["act_now", "check_records", "due_soon", "clear"]

VERDICTS: tuple[Verdict, ...] = get_args(Verdict)  # worst first

_CODES: dict[Verdict, tuple[str, ...]] = {
    "act_now": (
        "defect_urgent",
        "suspect_urgent",
        "suspect_overdue",
        "defect_overdue",
        "plug_overdue",
        "breach",
        "gap_overdue",
        "never_tested",
        "test_overdue",
        "target_missed",
    ),
    "check_records": (
        "plan_outdated",
        "remedy_unknown",
        "suspect_without_defect",
        "suspect_in_doubt",
        "broken_unknown",
        "size_in_doubt",
        "defect_on_no_segment",
        "defect_without_milepost",
        "equations_contradict",
        "milepost_in_doubt",
        "failure_on_no_segment",
        "plug_on_no_segment",
        "invalid_run_on_no_segment",
        "tonnage_on_no_segment",
        "record_past_the_line",
        "segment_not_in_force",
        "no_segments",
        "no_track_class",
        "no_tonnage",
        "traffic_kind_unknown",
        "tonnage_below_stated",
        "tonnage_unusually_low",
        "action_unmatched",
        "future_record",
        "rows_left_out",
        "skipped_twice",
        "no_repairs_recorded",
        "no_defect_records",
    ),
    "due_soon": (
        "suspect_open",
        "defect_due_soon",
        "plug_due_soon",
        "gap_due_soon",
        "test_due_soon",
        "speed_restricted",
        "plug_restricted",
        "target_exceeded",
    ),
}
# Every reason's code with the verdict that it brings, worst first.
REASON_VERDICTS: dict[str, Verdict] = {code: verdict for verdict, codes in _CODES.items() for code in codes}

REASON_RANKS = {code: rank for rank, code in enumerate(REASON_VERDICTS)}


class HasCode(Protocol):
    """A reason, as far as the verdict needs to know it."""

    code: str


AnyReason = TypeVar("AnyReason", bound=HasCode)


def decide(reasons: Iterable[AnyReason]) -> tuple[Verdict, list[AnyReason]]:
    """The verdict, and its reasons with the worst first. It is `clear` only if there is no reason at all."""
    ranked = sorted(reasons, key=lambda reason: REASON_RANKS[reason.code])
    return REASON_VERDICTS[ranked[0].code] if ranked else "clear", ranked


def worst(*verdicts: Verdict) -> Verdict:
    """The most serious of some verdicts."""
    return min(verdicts, key=VERDICTS.index)
