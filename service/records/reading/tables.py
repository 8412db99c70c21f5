"""The tables that an export can hold: their columns, the headers each goes by, and its units and bounds.

Patterns match a header that `squashed` has stripped of case, spaces and punctuation. A number's header may add
its unit before or after, and a pattern that ends in "|" takes the unit alone.
"""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Literal

from models.records import Actions, Columns, Defects, Relays, Runs, Segments, Tonnage, units
from models.records.units import Quantity
from service.records.reading import codes


@dataclass(frozen=True)
class Column:
    kind: Literal["identifier", "number", "date", "year", "month", "flag", "code", "defect_type"]
    headers: str
    vague_headers: str = ""  # taken only where no other header fits
    quantity: Quantity | None = None
    most: float = 0
    codes: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Table:
    holder: type[Columns]
    names: str  # of its files and sheets
    needs: tuple[str, ...]  # each is met by any of its alternatives: "a|b+c" is a, or b with c
    columns: Mapping[str, Column]


@lru_cache(maxsize=4096)
def squashed(text: str) -> str:
    plain = unicodedata.normalize("NFKD", text[:200]).casefold().replace("%", "pct").replace("#", "no")
    return re.sub(r"[\W_]", "", plain)


_ID = "(id|no|nbr|num|number|code|cd)"
_MP = "(mp|mileposts?|milepoint|mile|post|chainage)"
_FROM = "(from|start|starting|begin|beginning|beg|bgn|low)"
_TO = "(to|end|ending|finish|high)"
_DEFECT = "(defect|def|dfct|flaw)"
_DEFECT_ID = f"{_DEFECT}(id|no|nbr|num|number)"  # a defect's "code" is its type
_TONNAGE = "(gross)?(mgt|tonnage|traffic)"
_ANNUAL = "(annual|yearly)"
_TESTED = "test|tested|inspection|inspected|insp|run"
_FOUND = f"{_DEFECT}|found|detected|detection|discovered|discovery|failure|{_TESTED}"


def _dated(events: str) -> str:
    return f"({events})(date|dt|on|datetime)|date(of)?({events})"


def _date(events: str) -> Column:
    return Column("date", f"date|dt|{_dated(events)}", "datetime|timestamp|day")


def _milepost(headers: str, vague_headers: str) -> Column:
    return Column("number", headers, vague_headers, units.DISTANCE, 500_000)


_PLACE = {
    "segment_id": Column("identifier", f"(test|track)?(segment|seg){_ID}?", "segmentname|section(id)?"),
    "line": Column(
        "identifier",
        f"(line|lineseg|linesegment|subdivision|subdiv|sub){_ID}?",
        f"(line|subdivision|subdiv|sub)name|route({_ID}|name)?",
    ),
    "track": Column("identifier", f"(track|trk)(sdtk)?{_ID}?", "(track|trk)name|main"),
}
_STRETCH = _PLACE | {
    "from_mp": _milepost(f"{_FROM}{_MP}|{_MP}{_FROM}|bmp", _FROM),
    "to_mp": _milepost(f"{_TO}{_MP}|{_MP}{_TO}|emp", _TO),
}
_POINT = _PLACE | {
    "milepost": _milepost(f"{_DEFECT}?{_MP}", "location|position|"),
    "defect_id": Column("identifier", _DEFECT_ID, "id"),
}
_SIZES = {
    "size_pct": Column("number", f"{_DEFECT}?size|(pct|percent)(ha|headarea)", "", units.HEAD_AREA, 100),
    "length_in": Column("number", f"({_DEFECT}|crack)?(length|len|lgth)", f"{_DEFECT}?size", units.INCHES, 1200),
}
_RAIL_AGE = Column(
    "number", f"(rail)?age|(cumulative|accumulated|cum|lifetime)({_TONNAGE})?", "", units.RAIL_AGE, 10_000
)
_RAIL = Column("code", "rail|railside", "side", codes=codes.RAILS)
_ON_A_STRETCH = "segment_id|line+from_mp+to_mp"

TABLES = {
    "segments": Table(
        Segments,
        "segment",
        ("segment_id", "from_mp+to_mp|track_miles"),
        _STRETCH
        | {
            "segment_id": replace(_PLACE["segment_id"], vague_headers="segmentname|section(id)?|id|name"),
            "track_miles": Column(
                "number", "track|(track|segment)?(length|len)", "distance|", units.TRACK_LENGTH, 200_000
            ),
            "annual_mgt": Column(
                "number",
                f"{_ANNUAL}({_TONNAGE})?|{_TONNAGE}((per|a)?(year|yr|annum)|{_ANNUAL})|mgtpa",
                f"{_TONNAGE}|",
                units.TONNAGE,
                1000,
            ),
            "rail_age_mgt": _RAIL_AGE,
            "rail_age_date": Column("date", "(rail)?age(date|dt|asof)"),
            "track_class": Column("code", "(fra)?(track|trk)?(class|cls)|classoftrack", codes=codes.CLASSES),
            "passenger": Column("flag", "(passengers?|psgr|pax)(route|service|traffic|flag)?", codes=codes.FLAGS),
            "hazmat": Column("flag", "(hazmat|hazardous(materials?)?)(route|traffic|flag)?", codes=codes.FLAGS),
            "effective_from": Column("date", "(effective|eff|valid)(from|start|date|dt)|(start|from)date|effective"),
            "effective_to": Column("date", "(effective|eff|valid)(to|end|until|through|thru)|(end|to|expiry)date"),
        },
    ),
    "tonnage": Table(
        Tonnage,
        "tonnage|traffic|mgt",
        (_ON_A_STRETCH, "year|month", "mgt"),
        _STRETCH
        | {
            "year": Column("year", "(calendar|cal|traffic)?(year|yr)|yyyy"),
            "month": Column("month", "month|mon|mo|mth|monthno|yearmonth|yyyymm", "period|date"),
            "mgt": Column(
                "number",
                f"(tot|total|monthly|{_ANNUAL})?(dflt)?{_TONNAGE}(total)?",
                "total|monthly|",
                units.TONNAGE,
                1000,
            ),
        },
    ),
    "tests": Table(
        Runs,
        "(?<!la)test|inspection|(?<![a-z])runs?(?![a-z])",
        (_ON_A_STRETCH, "date"),
        _STRETCH
        | {
            "date": _date(_TESTED),
            "valid": Column(
                "flag", "(is|test|run)?valid(test|search|run|flag|yn)?|validity", "(test|run)?status", codes=codes.VALID
            ),
            "method": Column("code", "(test|inspection)?(method|mode)", codes=codes.METHODS),
            "car": Column("identifier", f"(test|geo|detector)?(car|vehicle|truck)({_ID}|name|nme)?"),
            "operator": Column("identifier", f"(chief)?operator({_ID}|name)?", "inspector|technician"),
        },
    ),
    "defects": Table(
        Defects,
        "defect|flaw|break|failure",
        ("segment_id|line+milepost", "date"),
        _POINT
        | _SIZES
        | {
            "date": _date(_FOUND),
            "found_by": Column(
                "code",
                "(found|detected|discovered)by|how(found|detected)|detectionmethod",
                "source",
                codes=codes.FINDERS,
            ),
            "type": Column(
                "defect_type", f"{_DEFECT}(type|typ|kind)(code|cd)?|{_DEFECT}(code|cd)|type", f"{_DEFECT}|kind|code"
            ),
            "depth_in": Column("number", f"({_DEFECT}|crack)?depth", "", units.INCHES, 12),
            "breakout": Column("flag", "(head)?breakout", codes=codes.FLAGS),
            "rail": _RAIL,
            "repaired_date": Column("date", _dated("repaired|repair|fixed|removed"), "repaired"),
        },
    ),
    "actions": Table(
        Actions,
        "action|remedia|repair",
        ("defect_id|segment_id+milepost|line+milepost", "date", "action"),
        _POINT
        | _SIZES
        | {
            "defect_id": Column("identifier", _DEFECT_ID, _DEFECT),
            "defect_date": Column("date", _dated(_FOUND)),
            "date": _date("action|taken|remedial"),
            "action": Column("code", "(remedial)?action(taken|type|code)?|remedy", codes=codes.ACTIONS),
            "speed_mph": Column("number", "(sloworder|max)?speed(limit)?", "limit|", units.SPEED, 250),
        },
    ),
    "relays": Table(
        Relays,
        "relay|relaid|renewal|rerail",
        (_ON_A_STRETCH, "date"),
        _STRETCH
        | {
            "date": _date("relay|relaid|laid|renewal|renewed|installed|install"),
            "rail": replace(_RAIL, codes=codes.RAILS | codes.BOTH_RAILS),
            "rail_age_mgt": _RAIL_AGE,
        },
    ),
}
