"""Keep the marks in a result's warnings while the result is stored as JSON.

A stored result is exactly what the API serves, so its messages are plain strings. Their parts (see `messages.py`) are
stored beside it. A result that was stored without them shows its warnings as the API words them.
"""

import json
from collections.abc import Sequence
from typing import Any

from scenarios.core.messages import from_json_parts, parts_of
from scenarios.core.schemas import Notice


def warning_parts(warnings: Sequence[Notice]) -> str:
    """The parts of each warning's message, as JSON."""
    return json.dumps([parts_of(warning.message) for warning in warnings])


def with_marks(result: dict[str, Any], stored_parts: str | None) -> dict[str, Any]:
    """A result read from JSON, with its warnings' messages rebuilt from what `warning_parts` gave."""
    if stored_parts is None:
        return result
    pairs = zip(result["warnings"], json.loads(stored_parts), strict=True)
    return result | {"warnings": [warning | {"message": from_json_parts(parts)} for warning, parts in pairs]}
