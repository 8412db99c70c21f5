"""Sharing the CSV files and workbooks of a page that shows a plan, so that each is made once however many ask."""

from collections.abc import Awaitable, Callable
from functools import partial, wraps
from typing import Any, NamedTuple

from anyio import to_thread
from fastapi import Request, Response

from service.context import Context
from service.http.download_cache import Download
from service.http.downloads import downloads_of
from service.networks.status import is_large, plan_the_night_before
from service.web.network.visit import Visit

Page = Callable[..., Response]


class _Version(NamedTuple):
    """Everything that a page's download depends on."""

    address: tuple[str, bytes]
    network: tuple[int, int, str]  # its number, the revision of its records, and its settings
    status: tuple[str, bool, bool]  # the page's date, whether its plan is fresh, and whether that is the latest
    plans: tuple[str, str | None]  # the plan on the page, and the one that its changes are counted from
    large: bool


def shares_downloads(context: Context) -> Callable[[Page], Callable[..., Awaitable[Response]]]:
    """Decorate a page that takes `name` and `request`, and that answers `?format=` with a file."""
    downloads = downloads_of(context.database)

    def decorate(page: Page) -> Callable[..., Awaitable[Response]]:
        @wraps(page)
        async def route(**arguments: Any) -> Response:
            request, show = arguments["request"], partial(page, **arguments)
            version_now = partial(_version, context, request, arguments["name"])
            if request.query_params.get("format") in ("csv", "xlsx") and (
                version := await to_thread.run_sync(version_now)
            ):
                make = partial(downloads.run, partial(_file, show, version, version_now), large=version.large)
                if response := await downloads.answer(request, version, make):
                    return response
            return await to_thread.run_sync(show)

        return route

    return decorate


def _version(context: Context, request: Request, name: str) -> _Version | None:
    """None if the network has no plan."""
    visit = Visit(context, request, name)
    network, status = visit.network, visit.status
    if not visit.has_plan:
        return None
    with context.database.read() as connection:
        before = plan_the_night_before(connection, visit.plan)
    return _Version(
        (request.scope["path"], request.scope["query_string"]),
        (network.number, network.revision, network.settings),
        (str(visit.today), status.fresh, visit.past is None),
        (visit.plan.id, before.id if before else None),
        is_large(visit.plan),
    )


def _file(show: Callable[[], Response], version: _Version, version_now: Callable[[], object]) -> Download | None:
    """The page's file. None if the network changed meanwhile, or if it gave a page, which is one caller's own."""
    response = show()
    disposition = response.headers.get("content-disposition")
    if disposition is None or version_now() != version:
        return None
    return Download(bytes(response.body), response.headers["content-type"], disposition)
