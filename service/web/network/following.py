"""The route that an open page asks, to learn whether it is out of date."""

from fastapi import FastAPI, Response
from fastapi.responses import JSONResponse

from service.access.grants import Granted
from service.context import Context
from service.http.reports import NOT_KEPT
from service.networks.errors import network_named
from service.networks.status import status_of
from service.web.network.versions import OwnList, version_of_list, versions_of


def add_following_route(app: FastAPI, context: Context) -> None:
    @app.get("/networks/{name}/versions")
    def latest_versions(name: str, grant: Granted, also: OwnList | None = None) -> Response:
        with context.database.read() as connection:
            network = network_named(connection, name)
            status = status_of(connection, network)
            versions = versions_of(connection, network, status)
        if also:
            versions[also] = version_of_list(context, grant, network, also)
        why_stale = " ".join(reason.message for reason in status.reasons)
        return JSONResponse({"versions": versions, "why_stale": why_stale}, headers=NOT_KEPT)
