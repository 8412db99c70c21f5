"""The page that lists, makes and revokes a network's calendar feeds."""

from typing import Annotated, Any

from fastapi import FastAPI, Form, Request, Response

from scenarios.core.faults import InputError
from service.access import feeds
from service.access.grants import Granted, grant_of
from service.access.rules import needs
from service.context import Context
from service.web.network.visit import Visit
from service.web.rendering import see_other

_ADDRESS = "/networks/{name}/feeds"


def add_feed_pages(app: FastAPI, context: Context) -> None:
    def page(visit: Visit, *, status: int = 200, **values: Any) -> Response:
        visit.follow("feeds")
        listed = feeds.list_feeds(context, grant_of(visit.request), visit.name)
        blank = {"label": "", "error": None, "address": None}
        return visit.render("feeds.html", blank | {"feeds": listed, **values}, status=status)

    @app.get(_ADDRESS)
    def feeds_page(name: str, request: Request) -> Response:
        return page(Visit(context, request, name))

    @app.post(_ADDRESS)
    @needs("run")
    def make_feed_on_page(name: str, request: Request, grant: Granted, label: Annotated[str, Form()] = "") -> Response:
        visit = Visit(context, request, name)
        try:
            feed = feeds.create_feed(context, grant, name, label.strip() or None)
        except InputError as error:
            return page(visit, status=422, label=label, error=error.faults[0].message)
        # Behind a proxy, only the Origin header may have the scheme and the host that the browser used.
        shown = page(visit, address=(request.headers.get("origin") or str(request.base_url)).rstrip("/") + feed.path)
        shown.headers["Cache-Control"] = "no-store"
        return shown

    @app.post(_ADDRESS + "/{id}/revoke")
    @needs("run", even_if_archived=True)
    def revoke_feed_on_page(name: str, id: str, grant: Granted) -> Response:
        feeds.revoke_feed(context, grant, name, id)
        return see_other(f"/networks/{name}/feeds?revoked=1")
