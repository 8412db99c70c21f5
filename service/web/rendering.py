"""Render templates as responses. Everything that a template prints is escaped, and a `Message` is worded for a page."""

from collections.abc import Callable, Mapping
from typing import Any

from fastapi import Request
from fastapi.responses import HTMLResponse, RedirectResponse
from jinja2 import Environment, PackageLoader, StrictUndefined

from scenarios.core.messages import Message
from service.access.grants import grant_of
from service.exports.code_words import status_words
from service.web import wording
from service.web.assets import asset_url
from service.web.forms.page_text import page_text
from service.web.navigation import menu_of
from service.web.plots import plotly_loading

_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
}

TEMPLATES = Environment(
    loader=PackageLoader("service.web"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
    finalize=lambda value: page_text(value) if isinstance(value, Message) else value,
)
TEMPLATES.globals.update(asset=asset_url, menu_of=menu_of, plotly_loading=plotly_loading)
TEMPLATES.filters.update(
    number=wording.number,
    small_number=wording.small_number,
    words=wording.words,
    status_words=status_words,
    counted=wording.counted,
    dollars=wording.dollars,
    whole_dates=wording.whole_dates,
)


def render(
    request: Request,
    template: str,
    values: Mapping[str, Any] | None = None,
    *,
    status: int = 200,
    finish: Callable[[str], str] = str,
) -> HTMLResponse:
    """`finish` may change the page's text before it is sent."""
    grant = grant_of(request)
    page = finish(TEMPLATES.get_template(template).render({"request": request, "grant": grant, **(values or {})}))
    # Back shows a stored page without asking the server, even after its user has signed out.
    headers = _HEADERS | {"Cache-Control": "private, no-cache" if grant.is_open else "no-store"}
    return HTMLResponse(page.encode(errors="replace"), status, headers)  # UTF-8 cannot encode a lone surrogate


def see_other(address: str) -> RedirectResponse:
    """Redirect after a form is accepted, so that reloading the page does not post the form again."""
    return RedirectResponse(address, 303)
