"""Links that carry a whole request, so that opening one gives the same result and nothing need be stored."""

import base64
import json
import zlib
from collections.abc import Mapping
from typing import Any

from scenarios.core.faults import InputError
from scenarios.core.limits import MEGABYTE, Limits

# Proxies commonly refuse a request line over 8 kB.
LONGEST_CASE = 7000


def calculator_link(name: str, request: Mapping[str, Any]) -> str:
    """Opens the form filled in. A calculation shows its result at once; a simulation waits to be started."""
    return f"/calculators/{name}?case={packed(request)}"


def packed(request: Mapping[str, Any]) -> str:
    compressed = zlib.compress(json.dumps(request, separators=(",", ":")).encode())
    return base64.urlsafe_b64encode(compressed).decode().rstrip("=")


def unpacked(case: str, limits: Limits) -> bytes:
    """The request as JSON, within the limit on a request's size."""
    inflater = zlib.decompressobj()
    try:
        text = inflater.decompress(base64.urlsafe_b64decode(case + "=="), int(limits.max_body_mb * MEGABYTE))
    except (ValueError, zlib.error):
        text = b""
    if not inflater.eof:
        raise InputError("", "This link is cut short, damaged or too large. Copy the whole of it, and try again.")
    return text
