"""Format numbers, codes, dates and mileposts for the pages."""

import math
import re

from markupsafe import Markup, escape

from models.track.numbering import Post
from scenarios.plan.posts import Ends
from service.exports.code_words import code_words

MISSING = "\N{EN DASH}"
MILEPOST_DECIMALS = 2


def number(value: float | None, decimals: int = 0) -> str:
    return MISSING if value is None else f"{value:,.{decimals}f}"


def small_number(value: float) -> str:
    """One decimal, or more below 1, so that a small amount does not read as none."""
    return number(value, min(max(2, -math.floor(math.log10(value))), 6) if 0 < value < 1 else 1)


def words(code: str | None) -> str:
    """A code as words: `due_soon` becomes "Due soon"."""
    return code_words(code) if code else MISSING


def counted(count: float, noun: str, plural: str = "") -> str:
    return f"{count:,.0f} {noun if round(count) == 1 else plural or noun + 's'}"


def dollars(value: float | None) -> str:
    return MISSING if value is None else f"{'-' * (value <= -0.5)}${abs(value):,.0f}"


def whole_dates(text: object) -> Markup:
    """Escape text, and stop the browser from breaking a date across lines at its hyphens."""
    return Markup(re.sub(r"\d{4}-\d\d-\d\d", r'<span class="nowrap">\g<0></span>', str(escape(text))))


def milepost(post: Post | float | None) -> str:
    if post is None:
        return MISSING
    return post.text(MILEPOST_DECIMALS) if isinstance(post, Post) else f"{post:.{MILEPOST_DECIMALS}f}"


def mileposts(ends: Ends | None) -> str:
    return f"MP {milepost(ends[0])} to {milepost(ends[1])}" if ends else "the whole segment"
