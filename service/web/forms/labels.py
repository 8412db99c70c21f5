"""The labels that pages show for the API's names: of choices and scenarios, and of fields as workbooks have them."""

import re
from typing import Any

from service.exports.field_labels import as_words, label, split_unit, unit_label

__all__ = ["as_words", "choice_label", "label", "split_unit", "title", "unit_label"]

_CHOICES = {
    "mgt": "MGT",
    "pct": "%HA",
    "sen": "Single-edge-notch specimen",
    "ct": "Compact-tension specimen",
    "semi-log": "Semi-log",
    "log-log": "Log-log",
    "log-logistic": "Log-logistic",
    "broek-rice": "Broek and Rice",
}


def choice_label(value: Any) -> str:
    """The label of one of a field's choices. Names of presets, such as `fast-1990`, keep the manual's spelling."""
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if not isinstance(value, str):
        return "None" if value is None else str(value)
    is_words = re.fullmatch(r"[a-z]{4,}|[a-z]+([_-][a-z]+)+", value)
    return _CHOICES.get(value) or (as_words(value.replace("-", "_")) if is_words else value)


def title(name: str) -> str:
    """The title of a scenario, or of a class, from its name."""
    return as_words(re.sub(r"(?<=[a-z])(?=[A-Z0-9])|-", "_", name).lower())
