"""Which dates a what-if moves, and why any test comes later, in words."""

from collections.abc import Iterator
from datetime import date

from scenarios.plan.decisions import MOST_NAMED
from scenarios.plan.naming import counted, first_few
from scenarios.what_if.schema import SegmentOutcome, WhatIf

LATER_TEST_CODES = ("changed_tests_later", "lighter_tests_later", "others_pay", "overdue_tests_later")


def moved(result: WhatIf, name: str, *, sooner: bool) -> list[SegmentOutcome]:
    """The segments on which one of the dates moves. No date is the latest of all."""

    def moves(each: SegmentOutcome) -> bool:
        was, now = (getattr(side, name) or date.max for side in (each.before, each.after))
        return now < was if sooner else now > was

    return list(filter(moves, result.segments))


def moves_in_words(result: WhatIf) -> str:
    """What the due dates do, as the end of a sentence about them."""
    later, sooner = (moved(result, "due_date", sooner=way) for way in (False, True))
    if not later:
        return f"come sooner on {counted(len(sooner), 'segment')}" if sooner else "none of them moves"
    changed = sum(each.is_named for each in later)
    among = f" ({changed:,} with the new traffic)" * (0 < changed < len(later))
    return f"come later on {counted(len(later), 'segment')}{among}" + f" and sooner on {len(sooner):,}" * bool(sooner)


def later_tests(result: WhatIf, kind: str) -> Iterator[tuple[str, str]]:
    """The code and the message of each warning about tests that come later, those with the new traffic first."""
    later, is_budget = moved(result, "due_date", sooner=False), kind == "budget"
    if heavier := [each for each in later if each.is_named and not _is_eased(each)]:
        cause = (
            "The budget stays as it is and has more to cover, so intervals in MGT grow, and so does the one that is "
            "running now. Raise the budget to keep the dates."
            if is_budget
            else "The interval that is running now is set again, for the tonnage and the class that are to come."
        )
        yield "changed_tests_later", f"The next test comes later on {_named(heavier)}, with the new traffic. {cause}"
    if lighter := [each for each in later if each.is_named and _is_eased(each)]:
        yield (
            "lighter_tests_later",
            f"The next test comes later on {_named(lighter)}. That holds only if the traffic really falls.",
        )
    if is_budget and (others := [each for each in later if not each.is_named]):
        yield (
            "others_pay",
            f"The budget stays as it is, so the change is paid for by later tests on {_named(others)}. "
            "Consider raising it.",
        )
    if overdue := [each for each in later if each.before.due_date and each.before.due_date < result.as_of]:
        hidden = [each for each in overdue if (each.after.due_date or date.max) >= result.as_of]
        yield (
            "overdue_tests_later",
            f"The test is already overdue on {_named(overdue)}, and its date moves later too."
            + f" It would no longer show as overdue on {_named(hidden)}." * bool(hidden)
            + " Traffic that is still to come makes no rail safer, so do not put off an overdue test.",
        )


def _is_eased(each: SegmentOutcome) -> bool:
    return (each.after.annual_mgt or 0) < 0.999 * (each.before.annual_mgt or 0)


def _named(segments: list[SegmentOutcome]) -> str:
    return first_few([each.segment_id for each in segments], MOST_NAMED)
