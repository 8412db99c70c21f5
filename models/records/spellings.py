"""How headers and codes are compared, and the parts of header patterns that several tables share.

Headers and codes are compared after `squashed` has removed their case, spaces and punctuation, so every pattern and
every spelling in a table's declaration is written in that form.
"""

import re
import unicodedata
from collections.abc import Mapping
from functools import cache, lru_cache

ID = "(id|no|nbr|num|number|code|cd)"
DEFECT = "(defect|def|dfct|flaw)"
GROSS_TONNAGE = "(gross)?(mgt|tonnage|traffic)"
ANNUAL = "(annual|yearly)"
TESTED = "test|tested|inspection|inspected|insp|run"
FOUND = f"{DEFECT}|found|detected|detection|discovered|discovery|failure|{TESTED}"


@lru_cache(maxsize=4096)
def squashed(text: str) -> str:
    """The text in lower case, without accents, spaces or punctuation. "%" becomes "pct" and "#" becomes "no"."""
    plain = unicodedata.normalize("NFKD", text[:200]).casefold().replace("%", "pct").replace("#", "no")
    return re.sub(r"[\W_]", "", plain)


_compiled = cache(re.compile)  # the tables have more patterns than `re` itself keeps


def fits(pattern: str, key: str) -> bool:
    """Whether a squashed header matches the whole of a pattern. Compiling is slow, so each pattern is compiled once."""
    return _compiled(pattern).fullmatch(key) is not None


def date_headers(events: str) -> str:
    """A pattern for the date of any of these events, such as "Test Date" or "Date of test" for "test|run"."""
    return f"({events})(date|dt|on|datetime)|date(of)?({events})"


def spelt(synonyms: Mapping[str, str]) -> dict[str, str]:
    """Turn {our value: its synonyms, separated by spaces} into {each accepted spelling: our value}."""
    return {word: ours for ours, words in synonyms.items() for word in (squashed(ours), *words.split())}


YES_OR_NO = spelt({"yes": "y 1 true t oui ja si wahr vrai", "no": "n 0 false f non nein falsch faux"})
RAIL_SIDES = spelt(
    {
        "left": "l lh lt leftrail",
        "right": "r rh rt rightrail",
        "high": "h hi highrail hirail outer outerrail outside outsiderail",
        "low": "lo lowrail lorail inner innerrail inside insiderail",
        **{side: f"{side[0]} {side[0]}rail {side}rail {side}side" for side in ("north", "south", "east", "west")},
    }
)
RAIL_SIDES_OR_BOTH = RAIL_SIDES | spelt(
    {"both": "b lr bothrails leftandright hilo highlow highandlow ns northsouth northandsouth ew eastwest eastandwest"}
)
NOT_KNOWN = r"unk(nown)?|\?"  # a cell that is read as empty, but says that its writer did not know
