"""Reading a request's JSON, from a body or a file."""

import json
from collections import Counter
from typing import Any

from scenarios.core.faults import InputError, quoted

_MOST_FIELDS = 1000  # in one object; no request has a tenth as many


class BrokenJsonError(InputError):
    def __init__(self, message: str) -> None:
        super().__init__("", message)


def read_json(raw: bytes, *, most_levels: int) -> Any:
    """Takes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark.

    NaN and infinities pass, so that validation can name the field that holds one.
    """
    too_deep = f"The JSON is nested more than {most_levels} levels deep (RAILCADENCE_MAX_JSON_LEVELS)."
    try:
        text = raw.decode(json.detect_encoding(raw))
        if not text.strip():
            raise BrokenJsonError("The request is empty. Send a JSON object; {} takes every default.")
        document = _DECODER.decode(text)
    except json.JSONDecodeError as error:
        raise BrokenJsonError(
            f"The JSON is broken at line {error.lineno}, column {error.colno}: {error.msg.removesuffix(' at')}."
        ) from None
    except UnicodeDecodeError as error:
        raise BrokenJsonError(f"Byte {error.start} is not valid text. Save the JSON as UTF-8.") from None
    except RecursionError:
        raise InputError("", too_deep) from None
    except InputError:
        raise
    except ValueError:
        raise BrokenJsonError("The JSON holds a number with thousands of digits. Shorten it.") from None
    if text.count("{") + text.count("[") > most_levels and _deeper_than(document, most_levels):
        raise InputError("", too_deep)
    return document


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(pairs) > _MOST_FIELDS:
        raise InputError("", f"An object has {len(pairs):,} fields, and may have at most {_MOST_FIELDS:,}.")
    fields = dict(pairs)
    if len(fields) < len(pairs):
        [(name, _)] = Counter(name for name, _ in pairs).most_common(1)
        raise BrokenJsonError(f"The field {quoted(name)} is given twice in one object. Give it once.")
    return fields


_DECODER = json.JSONDecoder(object_pairs_hook=_object)


def _deeper_than(document: Any, levels: int) -> bool:
    containers = [document] if isinstance(document, dict | list) else []
    for _ in range(levels):
        containers = [
            inner
            for outer in containers
            for inner in (outer.values() if isinstance(outer, dict) else outer)
            if isinstance(inner, dict | list)
        ]
    return bool(containers)
