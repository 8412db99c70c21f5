"""Telling others how access works: browsers by CORS, and programs by the OpenAPI document."""

from typing import Any

from fastapi import FastAPI
from fastapi.routing import APIRoute
from starlette.middleware.cors import CORSMiddleware

from service.access.rules import rule_of
from service.access.settings import AccessSettings
from service.api.problems import documented

_SCHEME = {
    "type": "http",
    "scheme": "bearer",
    "description": "From `railcadence keys create`. None is needed on loopback while there are no keys.",
}


def allow_other_sites(app: FastAPI, settings: AccessSettings) -> None:
    if settings.cors_origins:
        app.add_middleware(
            CORSMiddleware,
            allow_origins=settings.cors_origins,
            allow_methods=["GET", "POST", "PUT", "DELETE"],
            allow_headers=["Authorization", "Idempotency-Key", "X-Request-ID"],
            expose_headers=["Content-Disposition", "Location", "Retry-After", "X-Request-ID"],
        )


def document_access(app: FastAPI) -> None:
    """From the same rules that the guards apply."""
    plain_document = app.openapi

    def with_access() -> dict[str, Any]:
        document = plain_document()
        if "securitySchemes" not in document["components"]:
            document["components"]["securitySchemes"] = {"key": _SCHEME}
            for route in app.routes:
                if isinstance(route, APIRoute) and route.include_in_schema and (scope := rule_of(route).scope):
                    for method in route.methods or ():
                        _add_scope(document["paths"][route.path_format][method.lower()], scope)
        return document

    app.openapi = with_access  # type: ignore[method-assign]


def _add_scope(operation: dict[str, Any], scope: str) -> None:
    operation["security"] = [{"key": [scope]}, {}]  # the empty choice is the open service's
    operation["description"] = f"{operation.get('description', '')}\n\nScope: `{scope}`.".lstrip()
    responses = {str(status): each for status, each in documented(401, 403, 503).items()} | operation["responses"]
    operation["responses"] = dict(sorted(responses.items()))
