"""The welcome page, and the addresses that name no network and so redirect to one."""

from fastapi import FastAPI, HTTPException, Request, Response

from service.access.grants import Granted, grant_of
from service.access.rules import needs
from service.context import Context
from service.demo.loading import load_demo
from service.web.navigation import NETWORK_PAGES
from service.web.network.visit import NETWORK_COOKIE, networks_of
from service.web.rendering import render, see_other
from store import former_names


def add_entrance_pages(app: FastAPI, context: Context) -> None:
    def lead_to(request: Request, page: str) -> Response | None:
        """Redirect to this page of the network opened last, or else of the caller's first network in use."""
        found = [each for each in networks_of(context, grant_of(request)) if each.archived_at is None]
        last = request.cookies.get(NETWORK_COOKIE, "")
        with context.database.read() as connection:
            last = former_names.successors(connection).get(last, last)
        network = min(found, key=lambda each: (each.name != last, each.is_demo), default=None)
        return see_other(f"/networks/{network.name}{page}") if network else None

    @app.get("/")
    def home(request: Request) -> Response:
        return lead_to(request, "") or render(request, "network/welcome.html")

    def any_page(request: Request) -> Response:
        page = request.scope["route"].path
        return lead_to(request, page) or see_other("/new-network" if page == "/import" else "/")

    for page in NETWORK_PAGES:
        app.get(page, name=f"any_{page[1:]}")(any_page)

    @app.post("/demo")
    @needs("write")
    def open_demo(grant: Granted) -> Response:
        if grant.networks is not None:
            raise HTTPException(403, "A key that is limited to certain networks cannot load the demo.")
        return see_other(f"/networks/{load_demo(context.database)}")
