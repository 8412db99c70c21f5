"""The Numba decorator for kernels, which are the compiled inner loops of the models."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function with Numba and cache it on disk. It releases the GIL, so worker threads run in parallel."""
    return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
