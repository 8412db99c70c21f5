"""Times as callers get them: UTC, always to the millisecond, so that they also sort as text."""

from datetime import UTC, datetime
from typing import Annotated

from pydantic import PlainSerializer, WithJsonSchema


def _as_text(moment: datetime) -> str:
    return datetime.fromtimestamp(round(moment.timestamp(), 3), UTC).isoformat(timespec="milliseconds")[:-6] + "Z"


# Also takes the store's seconds since 1970.
Timestamp = Annotated[
    datetime, PlainSerializer(_as_text, when_used="json"), WithJsonSchema({"type": "string", "format": "date-time"})
]
