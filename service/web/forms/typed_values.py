"""Parse values as people type and paste them. Text that cannot be parsed is passed on, for the scenario to refuse."""

import json
import re
from decimal import Decimal
from typing import Any

from scenarios.core.faults import quoted
from service.web.forms.labels import choice_label
from service.web.forms.path_labels import dotted_path
from service.web.forms.shapes import Text, Values

NO_VALUES = "none"

_NUMBER = re.compile(r"[+-]?(\d{1,40}\.?\d{0,40}|\.\d{1,40})([eE][+-]?\d{1,3})?", re.ASCII)
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?", re.ASCII)
_BETWEEN_VALUES = re.compile(r",?[\s;]+|,$")
_BETWEEN_CELLS = re.compile(r"[,;](?:\r?\n|\t)?|\r?\n|\t")
_SPACED_THOUSANDS = re.compile(r"\d[\xa0\u202f\u2009]\d{3}")
_PERCENT_SIGN = re.compile(r"%( ?HA)?$", re.IGNORECASE)
# The names of the shares, chances and multipliers, for which 5% can only mean 0.05.
_A_PURE_NUMBER = re.compile(
    r"(^|_)(fractions?|chances?|shares?|ratio|factors?|multiplier|spread|scatter|correlation|ceiling|dynamics|effort)$"
    r"|^(false_discovery_rate|derailments_per_break|residual_scale|winter_depth)$|^(chance|share)_"
)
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
    """Parse one value. A number may be written as in a spreadsheet: 1,250 or $300, or 95% for a percentage or share."""
    if shape.type == "string":
        return text
    text = text.strip()
    if shape.type in ("date", "path"):
        return dotted_path(text) if shape.type == "path" else text
    digits = text.replace("\N{MINUS SIGN}", "-")
    if field_name.endswith("_usd"):
        digits = digits.removeprefix("$")
    if field_name.endswith(("_deg", "_f")):
        digits = digits.removesuffix("F" if field_name.endswith("_f") else "").strip().removesuffix("°").strip()
    in_percent = field_name.endswith(("_pct", "percentiles"))
    is_share = digits.endswith("%") and not in_percent and bool(_A_PURE_NUMBER.search(field_name))
    if is_share or in_percent:
        digits = _PERCENT_SIGN.sub("", digits).strip()
    if _THOUSANDS.fullmatch(digits):
        digits = digits.replace(",", "")
    if not _NUMBER.fullmatch(digits):
        return text
    if is_share:
        return float(Decimal(digits) / 100)
    return int(digits) if digits.lstrip("+-").isdigit() else float(digits)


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
    parts = _BETWEEN_VALUES.split(text.replace(" %", "%"))
    if len(parts) == 1:
        if _THOUSANDS.fullmatch(text):
            raise ValueError(
                f"{quoted(text)} could be one number or several. Drop the commas, or put a space after each."
            )
        parts = text.split(",")
    values = [typed_value(part, shape.item, field_name) for part in parts if part]
    return values[0] if shape.or_single and len(parts) == len(values) == 1 else values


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
