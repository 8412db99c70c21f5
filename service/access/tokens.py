"""Making and hashing secrets. Each has 256 random bits, so a plain SHA-256 hash is safe to store."""

import hashlib
import secrets
from typing import Literal

FRESH_SECONDS = 1.0  # how long a server caches the keys

# The prefix lets a person, a secret scanner and our log's filter recognise each kind of secret.
_PREFIXES = {"key": "rck_", "session": "rcs_", "feed": "rcf_"}


def new_token(kind: Literal["key", "session", "feed"]) -> str:
    return _PREFIXES[kind] + secrets.token_urlsafe(32)


def digest_of(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()
