"""Show a refusal as a page, when a browser asks. A program gets an RFC 9457 problem document instead."""

from http import HTTPStatus

from fastapi import Request, Response

from scenarios.core.faults import InputError
from service.web.forms.labels import label
from service.web.forms.page_text import page_text
from service.web.rendering import render

_TITLES = {
    403: "Not allowed",
    404: "Not found",
    405: "Not a page",
    409: "That cannot be done now",
    413: "Too large",
    422: "The request is not valid",
    429: "Too much at once",
    500: "Something went wrong",
    503: "Try again shortly",
}


def error_page(request: Request, status: int, why: str | InputError) -> Response | None:
    if "text/html" not in request.headers.get("accept", ""):
        return None
    sentences = _worded(why) if isinstance(why, InputError) else [why]
    title = _TITLES.get(status) or HTTPStatus(status).phrase
    return render(request, "error.html", {"title": title, "sentences": sentences}, status=status)


def _worded(error: InputError) -> list[str]:
    """Each field's first fault after its label, where the API gives a pointer such as /query/from_date."""
    sentences: dict[str, str] = {}
    for pointer, message in error.faults:
        name = next(filter(str.isidentifier, reversed(pointer.split("/"))), "")
        sentences.setdefault(name, f"{label(name)}: {page_text(message)}" if name else message)
    return list(sentences.values())
