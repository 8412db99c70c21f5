"""Verdicts and their reasons as plain text, for commands, calendars and work lists."""

from collections.abc import Mapping, Sequence

from models.planning.verdict import VERDICTS, Verdict
from scenarios.plan.verdict_schema import VerdictReason

VERDICT_LABELS: dict[Verdict, str] = {
    "act_now": "Act now",
    "check_records": "Check records",
    "due_soon": "Due soon",
    "clear": "Clear",
}


def counts_in_words(counts: Mapping[str, int]) -> str:
    """Such as "2 act now, 38 clear", worst first."""
    return ", ".join(f"{counts[name]:,} {VERDICT_LABELS[name].lower()}" for name in VERDICTS if counts.get(name))


def reason_lines(shown: Sequence[VerdictReason], total: int, where_the_rest_are: str) -> list[str]:
    """A line for each reason that is shown, and a last line that counts those that are not."""
    lines = [f"{VERDICT_LABELS[reason.verdict]}: {reason.message}" for reason in shown]
    return lines + [f"And {total - len(shown):,} more. {where_the_rest_are}"] * (total > len(shown))
