"""The tables and columns of the records, as people are shown them."""

from service.records.reading.tables import Table
from service.web.wording import words

RECORD_NAMES = {
    "segments": "segment",
    "tonnage": "tonnage",
    "tests": "test",
    "defects": "defect",
    "actions": "action",
    "relays": "relay",
}

_LABELS = {
    "segment_id": "Segment",
    "from_mp": "From MP",
    "to_mp": "To MP",
    "annual_mgt": "MGT a year",
    "rail_age_mgt": "Rail age, MGT",
    "rail_age_date": "Rail age as of",
    "passenger": "Passenger trains",
    "hazmat": "Hazardous materials",
    "mgt": "Tonnage, MGT",
    "valid": "Valid search",
    "defect_id": "Defect number",
    "size_pct": "Size, % of head area",
    "length_in": "Length, in",
    "depth_in": "Depth, in",
    "repaired_date": "Repaired on",
    "defect_date": "Defect found on",
    "speed_mph": "Speed, mph",
}

_PHRASES = {
    **dict.fromkeys(("defect_id", "type", "method", "action"), "{}"),
    "found_by": "Found in {lower}",
    "rail": "{} rail",
    "mgt": "{} MGT",
    "size_pct": "{}%HA",
    "length_in": "{} in long",
    "depth_in": "{} in deep",
    "speed_mph": "{} mph",
    "repaired_date": "Repaired {}",
}


def label_of(column: str) -> str:
    return _LABELS.get(column) or words(column)


def needs_of(table: Table) -> str:
    """Its `needs`, in words."""
    needs = ((" and ".join(map(label_of, each.split("+"))) for each in need.split("|")) for need in table.needs)
    return " ".join(", or ".join(alternatives) + "." for alternatives in needs)


def value_text(column: str, value: object) -> str:
    """A stored value, for reading."""
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if column in ("type", "method", "found_by", "action", "rail"):
        return words(str(value))
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def phrase_for(column: str, value: object) -> str:
    """A value that says what it is, for a line that sums up a record."""
    if column == "valid":
        return "Valid search" if value else "No valid search"
    text = value_text(column, value)
    return _PHRASES.get(column, f"{label_of(column)}: {{}}").format(text, lower=text.lower())
