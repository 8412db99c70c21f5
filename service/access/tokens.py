"""The secrets that the service hands out. Each has 256 random bits, so a plain hash is enough to store it by."""

import hashlib
import secrets
from typing import Literal

FRESH_SECONDS = 1.0  # how long a server goes by the keys that it last read

# The prefix lets a person, a secret scanner and our log's filter tell what one is.
_PREFIXES = {"key": "rck_", "session": "rcs_", "feed": "rcf_"}


def new_token(kind: Literal["key", "session", "feed"]) -> str:
    return _PREFIXES[kind] + secrets.token_urlsafe(32)


def digest_of(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()
