"""What every command needs: loading the settings, and exiting with a clear error message."""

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
    """Load the settings from the environment. Options given on the command line override it."""
    try:
        return Settings(**{name: value for name, value in options.items() if value is not None})
    except ValidationError as invalid:
        stop(*(f"{PREFIX}{str(error['loc'][0]).upper()}: {_without_value(error)}" for error in invalid.errors()))


def _without_value(error: Mapping[str, Any]) -> str:
    """Explain a setting's error without showing its value, since a URL may contain a password."""
    return explain(error, secret=True)
