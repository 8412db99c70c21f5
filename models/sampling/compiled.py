"""The one way in which kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Cached on disk, and run without the GIL so that worker threads share the cores."""
    return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
