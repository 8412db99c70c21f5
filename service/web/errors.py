"""The API's problem documents as pages, for a browser outside /v1."""

from collections.abc import Awaitable, Callable
from typing import Any

from fastapi import FastAPI, Request, Response

from service.api.problems import MEDIA_TYPE, Problem
from service.web.rendering import render

_Handler = Callable[[Request, Any], Awaitable[Response]]


def show_errors_as_pages(app: FastAPI) -> None:
    for kind, handler in app.exception_handlers.items():
        app.exception_handlers[kind] = _for_browsers_too(handler)  # type: ignore[arg-type]


def _for_browsers_too(handler: _Handler) -> _Handler:
    async def handle(request: Request, error: Exception) -> Response:
        answer = await handler(request, error)
        if not _wants_a_page(request) or answer.media_type != MEDIA_TYPE:
            return answer
        problem = Problem.model_validate_json(bytes(answer.body))
        page = render(request, "error.html", {"problem": problem}, status=problem.status)
        page.headers.update({name: answer.headers[name] for name in ("Allow", "Retry-After") if name in answer.headers})
        return page

    return handle


def _wants_a_page(request: Request) -> bool:
    return "text/html" in request.headers.get("accept", "") and not request.scope["path"].startswith("/v1/")
