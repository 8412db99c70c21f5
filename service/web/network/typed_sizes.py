"""A defect's size as a record's form takes it. A bare 0.8 may mean 80%, which has a remedy where 0.8% has none."""

import re

from models.records.sizes import may_be_a_fraction
from scenarios.core.faults import InputError, pointer_to, quoted

SIZE_COLUMN = "size_pct"
SIZE_CONFIRMED = "size_is_right"  # the name of the box by which the user confirms a small size

_SIGN = re.compile(r"(?i)\s*%\s*(ha)?$")


class DoubtfulSizeError(InputError):
    """A size that may be a fraction, and that is stored only with its sign or once the user has confirmed it."""


def typed_size(text: str, confirmed: str) -> float:
    """The percentage that was typed. `confirmed` is the text whose box was ticked, so it covers no later one."""
    digits, signs = _SIGN.subn("", text)
    try:
        size = float(digits)
    except ValueError:
        fault = f"Must be a percentage, such as 20 or 20%, not {quoted(text)}."
        raise InputError(pointer_to(SIZE_COLUMN), fault) from None
    if may_be_a_fraction(size) and not signs and text != confirmed:
        raise DoubtfulSizeError(
            pointer_to(SIZE_COLUMN),
            f"This could mean {100 * size:g}% or {size:g}% of the head. Type the one that you mean with its % sign, "
            f"or tick “It is only {text}%”.",
        )
    return size
