"""Responses that a browser saves as a file."""

from collections.abc import Sequence
from typing import Literal

from fastapi import Response

from service.exports.plan_formats import MEDIA_TYPES, Format
from service.exports.spreadsheets import Sheet, csv_bytes, xlsx_bytes


def attached(content: bytes | str, stem: str, format: Format) -> Response:
    """A download named `stem`.`format`. The name goes into a header unescaped, so it must hold no user's free text."""
    return Response(
        content, 200, {"Content-Disposition": f'attachment; filename="{stem}.{format}"'}, MEDIA_TYPES[format]
    )


def attached_sheets(sheets: Sequence[Sheet], stem: str, format: Literal["csv", "xlsx"]) -> Response:
    return attached(csv_bytes(sheets[0]) if format == "csv" else xlsx_bytes(sheets), stem, format)
