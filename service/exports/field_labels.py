"""The labels that pages and workbooks show for fields: `rail_age_mgt` becomes "Rail age (MGT)"."""

import re
from functools import lru_cache

# Tried in order. Units that read well as words, such as `_miles` and `_days`, are left in the label.
_UNITS = {
    "ksi_sqrt_in": "ksi√in",
    "mpa_sqrt_m": "MPa√m",
    "mn_m2": "MN/m²",
    "lb_per_yard": "lb a yard",
    "ksi_per_kip": "ksi a kip",
    "per_mile_year": "a mile a year",
    "per_c": "per °C",
    "million_tonnes": "million tonnes",
    "tonnes": "tonnes",
    "mgt": "MGT",
    "usd": "$",
    "pct": "%",
    "fraction": "0 to 1",
    "in2": "in²",
    "in4": "in⁴",
    "cm3": "cm³",
    "cm4": "cm⁴",
    "in": "in",
    "mm": "mm",
    "m": "m",
    "ksi": "ksi",
    "mpa": "MPa",
    "gpa": "GPa",
    "kip": "kip",
    "kn": "kN",
    "mph": "mph",
    "c": "°C",
    "f": "°F",
    "deg": "degrees",
}
_WORDS = {
    "mgt": "MGT",
    "id": "ID",
    "sd": "SD",
    "sn": "S-N",
    "k": "K",
    "kc": "Kc",
    "mp": "milepost",
    "max": "maximum",
    "min": "minimum",
    "temp": "temperature",
    "followup": "follow-up",
    "youngs": "Young's",
}
_WHOLE_NAMES = {
    "defects_per_mile_mgt": "Defects a mile for each MGT",
    "annual_mgt": "Traffic (MGT a year)",
    "mgt": "Tonnage (MGT)",
    "break_fraction": "Share that breaks (0 to 1)",
    "target_break_fraction": "Target breaks (0 to 1)",
    "owner_name": "Track owner",
    "request": "Base case",
    "axle_tons": "Axle load (tons)",
    "start_pct": "Start size (%HA)",
    "end_pct": "End size (%HA)",
}
_IS_A_SIZE = re.compile(r"(sizes?|limit|median|threshold|scale|measured|true)$")


@lru_cache(maxsize=4096)
def label(name: str) -> str:
    stem, suffix = split_unit(name)
    return _WHOLE_NAMES.get(name) or (f"{as_words(stem)} ({unit_label(name)})" if suffix else as_words(name))


def split_unit(name: str) -> tuple[str, str]:
    """Split a field's name into its stem and its unit's suffix, which is empty if it has none."""
    for suffix in _UNITS:
        stem = name.removesuffix(f"_{suffix}")
        if stem != name and not stem.endswith(("_per", "_of")):
            return stem, suffix
    return name, ""


def unit_label(name: str) -> str:
    stem, suffix = split_unit(name)
    return "%HA" if suffix == "pct" and _IS_A_SIZE.search(stem) else _UNITS[suffix]


def as_words(name: str) -> str:
    words = " ".join(_WORDS.get(word, word) for word in name.split("_"))
    return words[:1].upper() + words[1:]
