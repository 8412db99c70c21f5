"""Middleware that gives every request an id, records how long it took, and logs it."""

import logging
import random
import re
import time
from functools import lru_cache

from fastapi import Request
from prometheus_client import Histogram
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from service.access.grants import GRANT, NOBODY
from service.access.guard import ROUTE
from service.http.problems import internal_error
from service.logs import request_id

_log = logging.getLogger(__name__)

_GIVEN_ID = re.compile(rb"[A-Za-z0-9._:-]{1,64}")
_METHODS = {"GET", "HEAD", "POST", "PUT", "DELETE", "OPTIONS"}  # others share one label, to bound the metric's size
# These requests are frequent and change nothing, so they are logged only if they fail.
_ROUTINE = ("/v1/calculations", "/healthz", "/readyz", "/metrics", "/static")


class RequestLogging:
    def __init__(self, app: ASGIApp, latency: Histogram) -> None:
        self._app, self._series = app, lru_cache(maxsize=None)(latency.labels)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        started, identity, answered = time.perf_counter(), _identity(scope), False

        async def send_observed(message: Message) -> None:
            nonlocal answered
            if message["type"] == "http.response.start":
                answered = True
                message["headers"] = [*message.get("headers", ()), (b"x-request-id", identity)]
                self._note(scope, message["status"], time.perf_counter() - started)
            await send(message)

        token = request_id.set(identity.decode())
        try:
            await self._app(scope, receive, send_observed)
        except Exception:
            _log.exception("A request failed because of a bug in railcadence")
            if not answered:
                await internal_error(Request(scope))(scope, receive, send_observed)
        finally:
            request_id.reset(token)

    def _note(self, scope: Scope, status: int, seconds: float) -> None:
        method, route = scope["method"], scope.get(ROUTE, "unmatched")
        self._series(method if method in _METHODS else "other", route, status).observe(seconds)
        routine = status < 400 and route.startswith(_ROUTINE)
        level = logging.DEBUG if routine else logging.INFO if status < 500 else logging.WARNING
        if _log.isEnabledFor(level):
            # The query is left out: it may hold a feed's token.
            fields = {
                "method": method,
                "path": scope["path"][:300],
                "status": status,
                "seconds": round(seconds, 4),
                "client": (scope.get("client") or [None])[0],
                "key_name": scope.get(GRANT, NOBODY).key_name,
                "job_id": _job_id(scope) if "/jobs/" in route else None,
            }
            _log.log(level, "Answered a request", extra=fields)


def _job_id(scope: Scope) -> str | None:
    return next((str(value)[:64] for value in scope.get("path_params", {}).values()), None)


def _identity(scope: Scope) -> bytes:
    """The request's id: its X-Request-ID header if that is short plain text, and otherwise a random one."""
    for name, value in scope["headers"]:
        if name == b"x-request-id" and _GIVEN_ID.fullmatch(value):
            return bytes(value)
    return b"%016x" % random.getrandbits(64)
