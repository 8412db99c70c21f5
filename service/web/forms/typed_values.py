"""Parse values as people type and paste them. Text that cannot be parsed is passed on, for the scenario to refuse."""

import json
import re
from decimal import Decimal
from typing import Any

from scenarios.core.faults import quoted
from service.web.forms.labels import choice_label
from service.web.forms.path_labels import dotted_path
from service.web.forms.shapes import Text, Values
from service.web.forms.typed_dates import typed_date
from service.web.forms.typed_units import unit_fault, without_own_unit

NO_VALUES = "none"

_NUMBER = re.compile(r"[+-]?(\d{1,40}\.?\d{0,40}|\.\d{1,40})([eE][+-]?\d{1,3})?", re.ASCII)
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?", re.ASCII)
_BETWEEN_VALUES = re.compile(r",?[\s;]+|,$")
_BETWEEN_CELLS = re.compile(r"[,;](?:\r?\n|\t)?|\r?\n|\t")
_SPACED_THOUSANDS = re.compile(r"\d[\xa0\u202f\u2009]\d{3}")
# A unit may have spaces in it, so in a list a value runs up to the next separator or number.
_VALUE_WITH_UNIT = re.compile(
    r"(?:[-+]?\$ ?)?[-+\u2212]?\.?\d(?:[\d.]|,\d|[eE][-+]?\d)*(?: *[^\s\d,;.$+\u2212-][^\s,;]*)*"
)
# The names of the shares, chances and multipliers, for which 5% can only mean 0.05.
_A_PURE_NUMBER = re.compile(
    r"(^|_)(fractions?|chances?|shares?|ratio|factors?|multiplier|spread|scatter|correlation|ceiling|dynamics|effort)$"
    r"|^(false_discovery_rate|derailments_per_break|residual_scale|winter_depth)$|^(chance|share)_"
)
_TOO_LARGE = re.compile(r"Must be (?:at most|less than) (\d+(?:\.\d+)?), not (\d+(?:\.\d+)?)\.")
_TRUTHS = {"yes": True, "y": True, "true": True, "1": True, "no": False, "n": False, "false": False, "0": False}


def as_text(value: Any) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return value if isinstance(value, str) else json.dumps(value)


def list_as_text(values: list[Any], shape: Values) -> str:
    """A list as text for its box. A single value gets a trailing comma if it would otherwise not be read as a list."""
    lone_in_a_list = shape.or_single and len(values) == 1
    return ", ".join(map(as_text, values)) + "," * lone_in_a_list or NO_VALUES


def typed_value(text: str, shape: Text, field_name: str) -> Any:
    """Parse one value. A number may be written as in a spreadsheet: 1,250, $300, 34 MGT, or 95% for a share.

    Raises ValueError for a date that has no reading, or two.
    """
    if shape.type == "string":
        return text
    text = text.strip()
    if shape.type in ("date", "path"):
        return dotted_path(text) if shape.type == "path" else typed_date(text)
    digits = without_own_unit(text.replace("\N{MINUS SIGN}", "-"), field_name)
    is_share = digits.endswith("%") and takes_percent(field_name)
    if is_share:
        digits = digits.removesuffix("%").strip()
    if _THOUSANDS.fullmatch(digits):
        digits = digits.replace(",", "")
    if not _NUMBER.fullmatch(digits):
        return text
    if is_share:
        return float(Decimal(digits) / 100)
    return int(digits) if digits.lstrip("+-").isdigit() else float(digits)


def takes_percent(field_name: str) -> bool:
    """Whether the field reads 5% as 0.05."""
    return bool(_A_PURE_NUMBER.search(field_name))


def percent_hint(fault: str) -> str:
    """A sentence to add if a share is refused as too large, but would do as a percentage. Otherwise it is empty."""
    if (found := _TOO_LARGE.fullmatch(fault)) and float(found[1]) <= 1 < float(found[2]) <= 100 * float(found[1]):
        return f" If you mean {found[2]} percent, type {found[2]}% or {Decimal(found[2]) / 100}."
    return ""


def typed_values(text: str, shape: Values, field_name: str) -> Any:
    """Parse a list of values.

    Raises ValueError if a comma or a space could either separate two values or mark thousands, or if a value is blank:
    closing the gap would move the values after it to other positions.
    """
    cells = _BETWEEN_CELLS.split(text.replace(" ", "").rstrip(",;\t\r\n"))
    if len(cells) > 1 and "" in cells:
        raise ValueError(
            f"Value {cells.index('') + 1} is blank. Fill it in, or remove it if the order does not matter."
        )
    if spaced := _SPACED_THOUSANDS.search(text):
        raise ValueError(f"{quoted(spaced[0])} could be one number or two. Drop the space, or put a comma before it.")
    text = text.strip()
    if text.lower() == NO_VALUES:
        return []
    stretches = 1  # in 5%,100% the units show that the comma separates two values
    if shape.item.type in ("number", "integer"):
        text, stretches = _VALUE_WITH_UNIT.subn(lambda found: _listed_number(found[0], field_name), text)
    parts = _BETWEEN_VALUES.split(text.replace(" %", "%"))
    if len(parts) == 1:
        if stretches == 1 and _THOUSANDS.fullmatch(text):
            raise ValueError(
                f"{quoted(text)} could be one number or several. Drop the commas, or put a space after each."
            )
        parts = text.split(",")
    values = [typed_value(part, shape.item, field_name) for part in parts if part]
    return values[0] if shape.or_single and len(parts) == len(values) == 1 else values


def _listed_number(text: str, field_name: str) -> str:
    """One of a list's numbers, without its unit. Raises ValueError if that is not the field's."""
    if "%" not in text and (fault := unit_fault(text, field_name)):  # a share may be given in percent
        raise ValueError(fault)
    digits = without_own_unit(text.replace("\N{MINUS SIGN}", "-"), field_name)
    # A dollar sign starts each amount, so the commas of $1,200 can only mark thousands.
    return digits.replace(",", "") if "$" in text and _THOUSANDS.fullmatch(digits) else digits


def picked_value(text: str, choices: tuple[Any, ...]) -> Any:
    """The choice that this text names.

    A dropdown posts the choice itself; a pasted cell may hold its label, in any case.
    """
    for choice in choices:
        if text == as_text(choice):
            return choice
    plain = text.strip().lower()
    for choice in choices:
        if plain in (as_text(choice).lower(), choice_label(choice).lower()) or _TRUTHS.get(plain, plain) is choice:
            return choice
    return text
