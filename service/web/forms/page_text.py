"""Messages and descriptions as a page shows them, with labels where the API has names."""

from scenarios.core.messages import Part, parts_of
from service.web.forms.labels import choice_label, title
from service.web.forms.path_labels import dotted_label

_LABELLERS = {"field": dotted_label, "choice": choice_label, "scenario": title}


def page_text(text: str) -> str:
    """Word a `Message` for a page. Only its marked parts change, so a plain string is returned as it is."""
    return "".join(map(_worded, parts_of(text)))


def _worded(part: Part) -> str:
    if isinstance(part, str):
        return part
    if part.kind in ("api", "page"):
        return part.text if part.kind == "page" else ""
    words = _LABELLERS[part.kind](part.text)
    return f"“{words}”" if part.quote else words
