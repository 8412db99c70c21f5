"""What commands do before their work: read the settings, and stop plainly if something is wrong."""

import sys
from collections.abc import Mapping
from typing import Any, NoReturn

from pydantic import ValidationError

from scenarios.core.faults import explain
from service.settings import PREFIX, Settings

BAD_INPUT, CANNOT_RUN = 2, 1


def stop(*lines: str, code: int = BAD_INPUT) -> NoReturn:
    for line in lines:
        print(f"Error: {line}", file=sys.stderr)
    raise SystemExit(code)


def load_settings(**options: Any) -> Settings:
    """Options that were given on the command line override the environment."""
    try:
        return Settings(**{name: value for name, value in options.items() if value is not None})
    except ValidationError as invalid:
        stop(*(f"{PREFIX}{str(error['loc'][0]).upper()}: {_without_value(error)}" for error in invalid.errors()))


def _without_value(error: Mapping[str, Any]) -> str:
    """A URL may hold a password, so a setting's value is never shown."""
    return explain({**error, "input": None}).replace(", not null", "")
