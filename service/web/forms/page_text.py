"""Messages and descriptions as a page shows them, with labels where the API has names."""

from collections.abc import Mapping

from scenarios.core.messages import Part, parts_of
from service.web.forms.labels import choice_label, title
from service.web.forms.path_labels import dotted_label
from service.web.forms.plain_names import input_name, steps_of

_LABELLERS = {"field": dotted_label, "choice": choice_label, "scenario": title}


def page_text(text: str, labels: Mapping[str, str] | None = None) -> str:
    """Word a `Message` for a page. Only its marked parts change, so a plain string is returned as it is.

    `labels` are for the fields that this page calls by other names than the calculators do.
    """
    return "".join(_worded(part, labels or {}) for part in parts_of(text))


def _worded(part: Part, labels: Mapping[str, str]) -> str:
    if isinstance(part, str):
        return part
    if part.kind in ("api", "page"):
        return part.text if part.kind == "page" else ""
    if part.kind == "field" and "." in part.text and not part.quote:  # it is only read, and not to be typed back
        return labels.get(part.text) or input_name(steps_of(part.text))
    words = labels.get(part.text) or _LABELLERS[part.kind](part.text)
    return f"“{words}”" if part.quote else words
