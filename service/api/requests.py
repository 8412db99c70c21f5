"""Reading a request's body and query.

Routes validate bodies through their scenario and not through FastAPI, so that one request gets the same answer
alone, in a batch and on the command line.
"""

from collections.abc import Awaitable, Callable
from functools import partial
from typing import Annotated, Any

from anyio import to_thread
from fastapi import Header, HTTPException, Request
from pydantic import BaseModel

from scenarios.core.faults import InputError, choices_hint, pointer_to, quoted
from scenarios.core.limits import Limits
from service.json_request import read_json

JSON = "application/json"
BODY_ERRORS = (400, 413, 415, 422)

IdempotencyKey = Annotated[
    str | None,
    Header(
        alias="Idempotency-Key",
        min_length=1,
        max_length=255,
        description="Any text of yours. Sending it again with the same request repeats the first answer",
    ),
]


async def read_body(request: Request) -> bytes:
    """The route's guard has limited its size."""
    # A web page can post a form or plain text to any address without asking; it cannot post JSON.
    if request.headers.get("content-type", "").partition(";")[0].strip().lower() != JSON:
        raise HTTPException(415, f'Send the body as JSON, with the header "Content-Type: {JSON}".')
    return await request.body()


def json_body(limits: Limits) -> Callable[[Request], Awaitable[Any]]:
    """A dependency that gives the body, parsed."""

    async def parsed(request: Request) -> Any:
        body = await read_body(request)
        return await to_thread.run_sync(partial(read_json, body, most_levels=limits.max_json_levels))

    return parsed


def documented_body(schema: dict[str, Any], example: object) -> dict[str, Any]:
    """For a route's `openapi_extra`."""
    return {"requestBody": {"required": True, "content": {JSON: {"schema": schema, "example": example}}}}


def reference_to(model: type) -> dict[str, Any]:
    """An input model is among the components because its result holds it, as `inputs`."""
    return {"$ref": f"#/components/schemas/{model.__name__}"}


def inline_schema(model: type[BaseModel]) -> dict[str, Any]:
    """The schema of a model that is not among the OpenAPI components, with its nested models written out in place."""
    schema = model.model_json_schema()
    definitions = schema.pop("$defs", {})

    def expanded(part: Any) -> Any:
        if isinstance(part, list):
            return [expanded(each) for each in part]
        if not isinstance(part, dict):
            return part
        # A discriminator points into $defs too. It is only a hint, so it can be dropped.
        own = {key: expanded(value) for key, value in part.items() if key not in ("$ref", "discriminator")}
        return expanded(definitions[part["$ref"].rpartition("/")[2]]) | own if "$ref" in part else own

    return dict(expanded(schema))


def only_query(*known: str) -> Callable[[Request], Awaitable[None]]:
    """A dependency that refuses other query parameters: a misspelt `dry_run` must not run the job."""

    async def check(request: Request) -> None:
        for name in request.query_params:
            if name not in known:
                message = f"Unknown parameter {quoted(name)}. {choices_hint(name, known)}"
                raise InputError(pointer_to("query", name), message)

    return check
