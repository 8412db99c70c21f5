"""The unit that is typed with a number. A field's name gives its own unit, and any other is refused by name."""

import re
from functools import lru_cache

from scenarios.core.faults import quoted
from service.web.forms.labels import split_unit, unit_label

_WITH_UNIT = re.compile(
    r"(?P<sign>[-+]?)(?P<before>[$€£]|(?i:usd|mp))? ?"
    r"(?P<digits>[-+]?\.?\d[\d.,]{0,80}(?:[eE][-+]?\d{1,3})?) ?(?P<after>(?:[^\W\d]|[$€£%°\"'/]).{0,40})?"
)
_SIGNS = {"$": "usd", "%": "pct", "/": "per", "√": "sqrt", '"': "in", "°": "deg"}
_SPELLINGS = {
    spelling: word
    for word, spellings in {
        "per": "a an each",
        "usd": "dollar dollars",
        "pct": "percent",
        "deg": "degree degrees",
        "f": "fahrenheit",
        "c": "celsius",
        "in": "inch inches",
        "mm": "millimeter millimeters millimetre millimetres",
        "m": "meter meters metre metres",
        "mile": "mi miles",
        "yard": "yd yards",
        "hour": "h hr hrs hours",
        "day": "d days",
        "year": "yr yrs years",
        "lb": "lbs",
        "mp": "milepost mileposts",
        **{word: f"{word}s" for word in ("kip", "ton", "tonne", "cycle", "test", "defect", "break", "train", "repair")},
    }.items()
    for spelling in spellings.split()
}
# The units that a field's name has as plain words, so that its label has none in brackets.
_IN_WORDS = ("mile", "yard", "hour", "day", "year", "ton", "cycle", "mp")
_UNNAMED = {"annual_mgt": "mgt_per_year", "percentiles": "pct"}  # names that do not end in their whole unit
# What may be added to a unit without changing it.
_ALSO = {"pct": ["pct ha"], "f": ["deg f", "deg"], "c": ["deg c", "deg"], "mph": ["mile per hour"]}

_Unit = tuple[str, ...]


def without_own_unit(text: str, field_name: str) -> str:
    """The number alone, if the text is a number with the field's own unit. Any other text is returned as it is."""
    found = _WITH_UNIT.fullmatch(" ".join(text.split()))
    if found and _words(f"{found['before'] or ''} {found['after'] or ''}") in _own_units(field_name):
        return found["sign"] + found["digits"]
    return text


def unit_fault(text: str, field_name: str) -> str | None:
    """Why a field refuses this text, if it is a number with a unit that is not the field's."""
    found = _WITH_UNIT.fullmatch(" ".join(text.split()))
    if not found or without_own_unit(text, field_name) != text:
        return None
    typed, own = " ".join(filter(None, found.group("before", "after"))), _unit_in_words(field_name)
    if not typed:
        return None
    if own:
        return f"This field is in {own}, not {quoted(typed)}. Give a number in {own}."
    unwanted = "percentage" if typed == "%" else quoted(typed)
    return f"Give a plain number, not {quoted(text)}. This field takes no {unwanted}."


def has_unit(field_name: str) -> bool:
    return bool(_unit_in_words(field_name))


def _words(text: str) -> _Unit:
    plain = text.lower().translate({ord("²"): "2", ord("³"): "3", ord("⁴"): "4", ord("^"): None})
    words = re.findall(r"[a-z0-9]+|[^\s_.]", plain)
    return tuple(_SIGNS.get(word) or _SPELLINGS.get(word, word) for word in words)


@lru_cache(maxsize=1024)
def _own_units(field_name: str) -> frozenset[_Unit]:
    """The ends of the name that hold its whole unit. `test_miles_per_day` is in miles a day, and never in days."""
    name = _UNNAMED.get(field_name, field_name)
    words, suffix = _words(name), split_unit(f"_{name}")[1]
    last_start = len(words) - max(len(_words(suffix)), 1)
    units = set[_Unit]()
    if "per" in words:
        per = words.index("per")
        last_start = min(last_start, per)
        # The label beside the box says "a day" or "a year", so the user need not.
        units |= {words[start:per] for start in range(per)}
    elif not suffix and words and words[0] in _IN_WORDS:  # such as `days_between_lines`
        units.add(words[:1])
    units |= {words[start:] for start in range(last_start + 1)}
    return frozenset(units | {_words(each) for each in _ALSO.get(suffix, ())})


def _unit_in_words(field_name: str) -> str:
    """The field's unit, for a message. It is empty for a count or a pure number."""
    name = _UNNAMED.get(field_name, field_name)
    words, suffix = _words(name), split_unit(f"_{name}")[1]
    if "per" in words and "_per_" not in f"_{suffix}":
        parts = name.split("_")
        return " ".join(parts[max(words.index("per") - 1, 0) :]).replace("mgt", "MGT")
    if suffix:
        return {"fraction": "", "usd": "US dollars", "in": "inches"}.get(suffix, unit_label(f"_{name}"))
    unit = next((word for word in (*words[-1:], *words[:1]) if word in _IN_WORDS), "")
    return "mileposts" if unit == "mp" else unit and f"{unit}s"
