"""Ids that say when they were made, for what a caller may still name after it has been removed.

They are UUIDs of version 7 (RFC 9562, section 5.7), which Python makes only from 3.14.
"""

import uuid

_AFTER_THE_TIME = 80  # bits
_VERSION_4_TO_7 = 0b0011 << 76


def timed_id(now: float) -> str:
    """`now` is in seconds since 1970."""
    random = uuid.uuid4().int % 2**_AFTER_THE_TIME | _VERSION_4_TO_7
    return str(uuid.UUID(int=int(now * 1000) << _AFTER_THE_TIME | random))


def time_in(text: str) -> float | None:
    """When an id was made, or None if it is not such an id."""
    try:
        found = uuid.UUID(text)
    except ValueError:
        return None
    return (found.int >> _AFTER_THE_TIME) / 1000 if found.version == 7 else None
