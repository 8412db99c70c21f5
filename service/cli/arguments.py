"""Reading what a command is given: patterns of files, and JSON from a file, from standard input or through --set."""

import os
import sys
from pathlib import Path
from typing import Any, NoReturn

from scenarios.core.faults import InputError, quoted
from scenarios.core.limits import MEGABYTE, Limits
from scenarios.core.paths import with_value
from service.cli.setup import stop
from service.json_request import BrokenJsonError, read_json


def read_object(file: str, limits: Limits) -> dict[str, Any]:
    most_bytes = int(limits.max_body_mb * MEGABYTE)
    try:
        with sys.stdin.buffer if file == "-" else Path(file).open("rb") as stream:
            raw = stream.read(most_bytes + 1)
    except OSError as error:
        stop(f"Cannot read {file}: {error.strerror}.")
    if len(raw) > most_bytes:
        stop(f"{file} is over {limits.max_body_mb:g} MB (RAILCADENCE_MAX_BODY_MB).")
    try:
        request = read_json(raw, most_levels=limits.max_json_levels)
    except InputError as error:
        stop(f"{'Standard input' if file == '-' else file}: {error}")
    if not isinstance(request, dict):
        stop(f"{file} must be a JSON object, not {quoted(request)}.")
    return request


def assigned(request: dict[str, Any], assignment: str, limits: Limits) -> dict[str, Any]:
    """Apply one FIELD=VALUE.

    A value that is not JSON is taken as text, so a preset's name or a date needs no quotes.
    """
    field, equals, text = (part.strip() for part in assignment.partition("="))
    if not field or not equals or field.count(".") >= limits.max_json_levels:
        stop(f"--set takes FIELD=VALUE, not {quoted(assignment)}.")
    try:
        value = read_json(os.fsencode(text), most_levels=limits.max_json_levels)
    except BrokenJsonError as error:
        if text.startswith(("{", "[")):
            stop(f"--set {field}: {error}")
        value = text
    return with_value(request, field, value)


def matching_files(file: Path) -> list[Path]:
    """Expand a pattern such as *.csv, which Windows shells leave to the program."""
    return [file] if file.exists() else sorted(file.parent.glob(file.name)) or [file]


def stop_at_faults(error: InputError) -> NoReturn:
    """Print each invalid field, named with dots as --set takes it, and exit."""
    stop(*(f"{at[1:].replace('/', '.')}: {why}" if at else why for at, why in error.faults))
