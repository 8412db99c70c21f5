"""What every command needs: loading the settings, and exiting with a clear error message."""

import os
import sys
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NoReturn

from pydantic import ValidationError

from scenarios.core.faults import explain
from scenarios.core.limits import SETTINGS_PREFIX, Limits

if TYPE_CHECKING:
    from service.settings import Settings

BAD_INPUT, CANNOT_RUN = 2, 1


def stop(*lines: str, code: int = BAD_INPUT) -> NoReturn:
    for line in lines:
        print(f"Error: {line}", file=sys.stderr)
    raise SystemExit(code)


def tell(*lines: str) -> None:
    """Print remarks to standard error. If its reader has gone, as `head` does, the work still goes on."""
    try:
        print(*lines, sep="\n", file=sys.stderr, flush=True)
    except BrokenPipeError:
        with open(os.devnull, "wb") as nowhere:  # noqa: PTH123
            os.dup2(nowhere.fileno(), sys.stderr.fileno())


def load_settings(**options: Any) -> "Settings":
    """Load the settings from the environment. Options given on the command line override it."""
    from service.settings import Settings

    try:
        return Settings(**{name: value for name, value in options.items() if value is not None})
    except ValidationError as invalid:
        stop(*(f"{_variable(error)}: {_without_value(error)}" for error in invalid.errors()))


def load_limits() -> Limits:
    """The limits alone. The library that reads settings is slow to import, so it is used only if any is set."""
    is_any_set = any(name.upper().startswith(SETTINGS_PREFIX) for name in os.environ)
    return load_settings() if is_any_set else Limits()


def _variable(error: Mapping[str, Any]) -> str:
    return SETTINGS_PREFIX + str(error["loc"][0]).upper()


def _without_value(error: Mapping[str, Any]) -> str:
    """Explain a setting's error without showing its value, since a URL may contain a password."""
    return explain(error, secret=True)
