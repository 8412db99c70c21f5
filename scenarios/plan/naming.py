"""How the plan's sentences name places, defects and counts."""

from scenarios.plan.segment_schema import OpenDefect


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def mileposts(from_mp: float | None, to_mp: float | None = None) -> str:
    """Such as "MP 110 to 110.09", or "" if there is no milepost."""
    ends = dict.fromkeys(f"{round(end, 4):.10g}" for end in (from_mp, to_mp) if end is not None)
    return "MP " + " to ".join(ends) if ends else ""


def place(
    segment_id: str | None, line: str, track: str, from_mp: float | None = None, to_mp: float | None = None
) -> str:
    """A segment, or else a line and track, with any mileposts."""
    names = [segment_id] if segment_id else [line and f"line {line}", track and f"track {track}"]
    return ", ".join(filter(None, [*names, mileposts(from_mp, to_mp)])) or "no stated place"


def defect_name(defect: OpenDefect) -> str:
    """Such as "defect D1 (detail fracture, 45%HA, right rail) at K1, MP 112.2"."""
    facts = [
        defect.broken and "broken rail",
        defect.type.replace("_", " "),
        defect.size_pct is not None and f"{defect.size_pct:g}%HA",
        defect.length_in is not None and f"{defect.length_in:g} in",
        defect.rail and f"{defect.rail} rail",
        f"found {defect.found_on}",
    ]
    where = place(defect.segment_id, defect.line, defect.track, defect.milepost)
    return f"defect {defect.defect_id}".strip() + f" ({', '.join(str(fact) for fact in facts if fact)}) at {where}"


def sentence(text: str) -> str:
    """The text with its first letter in capitals, and the rest as it is."""
    return text[:1].upper() + text[1:]


def notes_named(letters: list[str]) -> str:
    """Notes of the remedial table, such as "note B" or "notes E and H"."""
    return f"note{'s' * (len(letters) > 1)} {' and '.join(letters)}"
