"""Pages that take their parameters from the URL, or from a posted form if they are too long for a URL."""

from collections.abc import Callable, Sequence
from typing import NamedTuple
from urllib.parse import urlencode

from anyio import CapacityLimiter, to_thread
from fastapi import FastAPI, Request, Response
from starlette.datastructures import QueryParams

from service.access.rules import needs
from service.web.case_links import LONGEST_CASE

Page = Callable[[Request, QueryParams], Response]

_THREADS = 4  # calculations hold the GIL, so more would only slow the event loop


class Address(NamedTuple):
    path: str
    parameters: Sequence[tuple[str, str]]

    @property
    def fits(self) -> bool:
        """Whether it is short enough for a link. If not, the templates post it as a form."""
        return sum(len(text) for _, text in self.parameters) <= LONGEST_CASE

    def __str__(self) -> str:
        return f"{self.path}?{urlencode(self.parameters)}".removesuffix("?")


class PageRouter:
    """Registers pages that answer both GET and POST."""

    def __init__(self, app: FastAPI) -> None:
        self._app, self._threads = app, CapacityLimiter(_THREADS)

    def at(self, path: str) -> Callable[[Page], Page]:
        """Register a page, which runs in a thread.

        It needs the scope `read`, and must check for more before it stores anything.
        """

        def add(page: Page) -> Page:
            def answer(request: Request, body: bytes | None) -> Response:
                return page(request, request.query_params if body is None else QueryParams(body))

            @self._app.api_route(path, methods=["GET", "POST"], name=page.__name__)
            @needs("read")
            async def serve(request: Request) -> Response:
                body = await request.body() if request.method == "POST" else None
                return await to_thread.run_sync(answer, request, body, limiter=self._threads)

            return page

        return add
