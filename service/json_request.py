"""Reading a request's JSON, from a body or a file."""

import json
from collections import Counter
from typing import Any

import numpy as np

from scenarios.core.faults import InputError, quoted

_MOST_FIELDS = 1000  # in one object; no request has a tenth as many
_MOST_CONTAINERS, _LEAST_BYTES_EACH = 500_000, 16  # a larger body may have more, in proportion

# Quotes become 0, opening brackets 1, and closing brackets -1.
_STEPS = bytes.maketrans(b'"[{]}', b"\x00\x01\x01\xff\xff")
_OTHER_BYTES = bytes(set(range(256)) - set(b'"[{]}'))


class BrokenJsonError(InputError):
    def __init__(self, message: str) -> None:
        super().__init__("", message)


def read_json(raw: bytes, *, most_levels: int) -> Any:
    """Parse JSON in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark.

    NaN and infinities are accepted here, so that validation can later name the field that holds one.
    """
    try:
        text = raw.decode(json.detect_encoding(raw))
        if not text.strip():
            raise BrokenJsonError("The request is empty. Send a JSON object; {} takes every default.")
        if text.count("{") + text.count("[") > most_levels:
            _check_brackets(text, most_levels)
        return _DECODER.decode(text)
    except json.JSONDecodeError as error:
        raise BrokenJsonError(
            f"The JSON is broken at line {error.lineno}, column {error.colno}: {error.msg.removesuffix(' at')}."
        ) from None
    except UnicodeDecodeError as error:
        raise BrokenJsonError(f"Byte {error.start} is not valid text. Save the JSON as UTF-8.") from None
    except InputError:
        raise
    except ValueError:
        raise BrokenJsonError("The JSON holds a number with thousands of digits. Shorten it.") from None


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(pairs) > _MOST_FIELDS:
        raise InputError("", f"An object has {len(pairs):,} fields, and may have at most {_MOST_FIELDS:,}.")
    fields = dict(pairs)
    if len(fields) < len(pairs):
        [(name, _)] = Counter(name for name, _ in pairs).most_common(1)
        raise BrokenJsonError(f"The field {quoted(name)} is given twice in one object. Give it once.")
    return fields


_DECODER = json.JSONDecoder(object_pairs_hook=_object)


def _check_brackets(text: str, most_levels: int) -> None:
    """Refuse JSON that is nested too deeply or has too many containers.

    This runs before parsing, because parsing a text made mostly of brackets takes seconds and fifty times its size in
    memory.
    """
    unescaped = text.encode().replace(b"\\\\", b"").replace(b'\\"', b"")
    steps = np.frombuffer(unescaped.translate(_STEPS, _OTHER_BYTES), np.int8)
    steps = steps[~np.logical_xor.accumulate(steps == 0)]  # drop the brackets inside strings
    if steps.cumsum(dtype=np.int32).max(initial=0) > most_levels:
        raise InputError("", f"The JSON is nested more than {most_levels} levels deep (RAILCADENCE_MAX_JSON_LEVELS).")
    count, most = np.count_nonzero(steps > 0), max(_MOST_CONTAINERS, len(text) // _LEAST_BYTES_EACH)
    if count > most:
        raise InputError("", f"The JSON has {count:,} lists and objects, and may have at most {most:,}. Send less.")
