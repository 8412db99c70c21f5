"""Refusing a request body that is too large.

A body with a Content-Length is refused before any of it is read. A chunked body is refused once it passes the limit.
"""

from collections.abc import Mapping

from fastapi import HTTPException
from starlette.types import Message, Receive

from scenarios.core.limits import MEGABYTE, Limits

_WRAPPING_BYTES = 2**14  # an allowance for multipart headers and boundaries, since the limit is on the files alone


def limited(receive: Receive, headers: Mapping[bytes, bytes], limits: Limits, *, upload: bool) -> Receive:
    """Check the stated length, and return a `receive` that raises a 413 if a chunked body grows past the limit."""
    room = limits.max_upload_mb * MEGABYTE + _WRAPPING_BYTES if upload else limits.max_body_mb * MEGABYTE
    if b"transfer-encoding" not in headers:  # the server then passes on no more than the stated length
        if int(headers.get(b"content-length", 0)) > room:
            raise too_large(limits, upload=upload)
        return receive

    async def counting() -> Message:
        nonlocal room
        message = await receive()
        room -= len(message.get("body", b""))
        if room < 0:
            raise too_large(limits, upload=upload)
        return message

    return counting


def too_large(limits: Limits, *, upload: bool) -> HTTPException:
    return HTTPException(
        413,
        f"The upload is over {limits.max_upload_mb:g} MB (RAILCADENCE_MAX_UPLOAD_MB). Split it into smaller uploads."
        if upload
        else f"The body is over {limits.max_body_mb:g} MB (RAILCADENCE_MAX_BODY_MB). Send less at once.",
    )
