"""The web app, put together on the API's application."""

from fastapi import FastAPI, Request, Response
from fastapi.routing import APIRoute

from service.api.context import Context
from service.web.assets import add_asset_routes
from service.web.charts import add_chart_routes
from service.web.errors import show_errors_as_pages
from service.web.rendering import render


def add_pages(app: FastAPI, context: Context) -> None:
    """Call it after the API's routes are added, since routes are tried in order."""
    first = len(app.routes)
    add_asset_routes(app)
    add_chart_routes(app)

    @app.get("/")
    def home(request: Request) -> Response:
        return render(request, "welcome.html")

    for route in app.routes[first:]:
        if isinstance(route, APIRoute):
            route.include_in_schema = False
    show_errors_as_pages(app)
