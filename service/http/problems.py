"""Turning every error into an RFC 9457 problem document, or into an error page for a browser."""

import logging
from collections.abc import Mapping, Sequence
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, Field
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.routing import Route

from scenarios.core.faults import Fault, InputError, explain, pointer_to, quoted
from scenarios.core.messages import Message, Term
from scenarios.registry import SCENARIOS, no_such_scenario
from service.access.rules import is_for_programs
from service.json_request import BrokenJsonError
from service.networks.errors import ConflictError, NotStoredError
from store.database import DatabaseUnavailableError
from store.networks import ArchivedError, NameReservedError
from workers.submission import KeyReusedError, TooManyJobsError

_log = logging.getLogger(__name__)

MEDIA_TYPE = "application/problem+json"

_RETRY_SOON = {"Retry-After": "5"}
_MEANINGS = {
    400: "The body is not valid JSON",
    401: "The key is missing, unknown or revoked",
    403: "The key lacks the scope, or is restricted to other networks, or the request comes from another site's page",
    404: "There is no such job, network, record, plan or key, or the network was renamed",
    409: "The request conflicts with what is stored: the job has no result, the given revision is out of date, the "
    "name is taken, or the network is archived",
    413: "The body is too large",
    415: "The body is not sent as application/json",
    422: "A field is wrong, or the request is too large to run",
    429: "Too many requests, unfinished jobs, or waiting writes or batches; `Retry-After` says when to try again",
    503: "The database cannot be used just now; `Retry-After` says when to try again",
}


class FieldError(BaseModel):
    pointer: str = Field(description="JSON Pointer into the body, or /query/NAME or /header/NAME")
    message: str


class Problem(BaseModel):
    type: str = "about:blank"
    title: str
    status: int
    detail: str = Field(description="What went wrong, and what to change")
    errors: list[FieldError] = Field(description="The invalid fields, up to 20")


def problem(status: int, detail: str, faults: Sequence[Fault] = ()) -> Problem:
    errors = [FieldError(pointer=fault.pointer, message=fault.message) for fault in faults]
    return Problem(title=HTTPStatus(status).phrase, status=status, detail=detail, errors=errors)


def input_problem(error: InputError) -> Problem:
    return problem(_status_of(error), str(error), error.faults)


def documented(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """The OpenAPI `responses` for these error statuses.

    `Problem` is among the components because batch results use it.
    """
    content = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}
    return {status: {"description": _MEANINGS[status], "content": content} for status in statuses}


def answer_errors_as_problems(app: FastAPI) -> None:
    @app.exception_handler(InputError)
    async def bad_input(request: Request, error: InputError) -> Response:
        return _refusal(request, _status_of(error), error)

    @app.exception_handler(KeyReusedError)
    async def key_reused(request: Request, error: KeyReusedError) -> Response:
        message = f"This key was used for {error}, with another request. Give each request its own key."
        return _refusal(request, 422, InputError("/header/Idempotency-Key", message))

    @app.exception_handler(TooManyJobsError)
    async def too_many_jobs(request: Request, error: TooManyJobsError) -> Response:
        return _refusal(request, 429, str(error), _RETRY_SOON)

    @app.exception_handler(ConflictError)
    async def conflict(request: Request, error: ConflictError) -> Response:
        return _refusal(request, 409, error)

    @app.exception_handler(ArchivedError)
    @app.exception_handler(NameReservedError)
    async def network_closed(request: Request, error: Exception) -> Response:
        return _refusal(request, 409, str(error))

    @app.exception_handler(NotStoredError)
    async def not_stored(request: Request, error: NotStoredError) -> Response:
        return _refusal(request, 404, error.as_message())

    @app.exception_handler(RequestValidationError)
    async def bad_parameter(request: Request, error: RequestValidationError) -> Response:
        first, *more = (Fault(pointer_to(*found["loc"]), explain(found)) for found in error.errors())
        return _refusal(request, 422, InputError(*first, *more))

    @app.exception_handler(HTTPException)
    async def refused(request: Request, error: HTTPException) -> Response:
        detail, headers = error.detail, error.headers
        if detail == HTTPStatus.NOT_FOUND.phrase:
            detail = _no_such_route(request.scope["path"])
        elif detail == HTTPStatus.METHOD_NOT_ALLOWED.phrase:
            # Starlette names only the methods of the first route that has this path.
            routes = (route for route in app.routes if isinstance(route, Route))
            methods = (route.methods or () for route in routes if route.path_regex.match(request.scope["path"]))
            allowed = set[str]().union(*methods) or {"GET"}
            headers = {"Allow": ", ".join(sorted(allowed | {"HEAD"} if "GET" in allowed else allowed))}
            for_a_program = f"This address does not take {request.method}. It takes {headers['Allow']}."
            for_a_person = "This address cannot be opened in that way. Go back, and use the page's own buttons."
            detail = Message.of_parts([Term("api", for_a_program), Term("page", for_a_person)])
        return _refusal(request, error.status_code, detail, headers)

    @app.exception_handler(ClientDisconnect)
    async def hung_up(request: Request, error: ClientDisconnect) -> Response:
        return _refusal(request, 400, "The connection closed before the request was answered.")

    @app.exception_handler(DatabaseUnavailableError)
    async def outage(request: Request, error: DatabaseUnavailableError) -> Response:
        _log.warning("The database cannot be used: %s", error)
        advice = Message("Try again shortly{api:, with the same Idempotency-Key}.")
        return _refusal(request, 503, f"The database cannot be used just now ({error}). " + advice, _RETRY_SOON)


def internal_error(request: Request) -> Response:
    """The 500 response for an unexpected exception."""
    return _refusal(request, 500, "This is a bug in railcadence, not a mistake in the request. See the service's log.")


def _no_such_route(path: str) -> str:
    match path.strip("/").split("/"):
        case ["v1", "calculations" | "simulations", name, *_] if name not in SCENARIOS:
            return no_such_scenario(name)
        case ["v1", "calculations" | "simulations", name, *_]:
            kind = SCENARIOS[name].kind
            return f'"{name}" is a {kind}. Post it to /v1/{kind}s/{name}.'
    return Message("There is nothing at {}.{api: /docs lists the routes.}", quoted(path))


def _status_of(error: InputError) -> int:
    return 400 if isinstance(error, BrokenJsonError) else 422


def _refusal(
    request: Request, status: int, why: str | InputError, headers: Mapping[str, str] | None = None
) -> Response:
    error_page = getattr(request.app.state, "error_page", None)  # set by the web app; only a browser gets a page
    page: Response | None = (
        None if not error_page or is_for_programs(request.scope["path"]) else error_page(request, status, why)
    )
    if page is None:
        found = problem(status, str(why), why.faults if isinstance(why, InputError) else ())
        return Response(found.model_dump_json(), status, headers, media_type=MEDIA_TYPE)
    page.headers.update(headers or {})
    return page
