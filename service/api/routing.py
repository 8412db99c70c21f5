"""Routing with less overhead per request than FastAPI's own, and a check for duplicate routes."""

from collections import Counter
from collections.abc import Awaitable, Callable
from functools import cached_property, partial
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.routing import APIRoute
from starlette.routing import Match
from starlette.types import ASGIApp, Receive, Scope, Send

Endpoint = Callable[[Request], Awaitable[Response]]


class QuickRoute(APIRoute):
    @cached_property
    def _ending(self) -> str:
        return self.path.rpartition("}")[2]

    def matches(self, scope: Scope) -> tuple[Match, Scope]:
        """Compare the end of the path first.

        Routes are tried in turn, and this rules most out without a regex match.
        """
        return super().matches(scope) if scope["path"].endswith(self._ending) else (Match.NONE, {})


def refuse_duplicate_routes(app: FastAPI) -> None:
    """Raise if two routes have the same method and path, since the second would silently never be reached.

    Record tables and network jobs each name their own routes, so two of them could choose the same one.
    """
    routes = (route for route in app.routes if isinstance(route, APIRoute))
    counts = Counter(f"{method} {route.path}" for route in routes for method in route.methods or ())
    if repeated := [address for address, count in counts.items() if count > 1]:
        raise TypeError(f"More than one route is declared for {', '.join(repeated)}. Give each its own path.")


def call_directly(app: FastAPI, endpoints: list[Endpoint]) -> None:
    """Send requests straight to these endpoints, bypassing the router. Their paths must be fixed, with no parameters.

    Finding a route and resolving its parameters takes as long as a quick calculation. Call this before the routes are
    guarded and before any other middleware is added, so that both still apply.
    """
    routes = [route for route in app.routes if isinstance(route, APIRoute) and route.endpoint in endpoints]
    for route in routes:
        route.app = partial(_answer, route.endpoint)
    app.add_middleware(_Direct, {(method, route.path): route for route in routes for method in route.methods or ()})


async def _answer(endpoint: Endpoint, scope: Scope, receive: Receive, send: Send) -> None:
    response = await endpoint(Request(scope, receive))
    await response(scope, receive, send)


class _Direct:
    def __init__(self, app: ASGIApp, routes: dict[tuple[str, str], APIRoute]) -> None:
        self._app, self._routes = app, routes

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        route = self._routes.get((scope["method"], scope["path"])) if scope["type"] == "http" else None
        if route is None:
            await self._app(scope, receive, send)
            return
        try:
            await route.app(scope, receive, send)
        except Exception as error:
            handlers: dict[Any, Any] = scope["app"].exception_handlers
            handler = next((handlers[kind] for kind in type(error).__mro__ if kind in handlers), None)
            if handler is None:
                raise
            response = await handler(Request(scope), error)
            await response(scope, receive, send)
