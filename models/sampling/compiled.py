"""The Numba decorator for kernels, which are the compiled inner loops of the models."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

# Only here, after `numba` itself. A thread that began with this could deadlock with another that was importing that.
from numba.cpython.unsafe.numbers import trailing_zeros

Function = TypeVar("Function", bound=Callable[..., Any])

lowest_bit = cast(Callable[[np.uint64], np.uint64], trailing_zeros)  # its position; only a kernel can call this


def kernel(function: Function) -> Function:
    """Compile a function with Numba and cache it on disk. It releases the GIL, so worker threads run in parallel."""
    return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))


def lean_kernel(function: Function) -> Function:
    """A kernel that makes no array, and that only other kernels may call. Calling it from Python would crash.

    It need not count references to the arrays that it is given, which would take most of a small function's time, nor
    have a wrapper for Python, which would take most of the compiler's.
    """
    return _lean(function, forceinline=False)


def inlined_kernel(function: Function) -> Function:
    """A `lean_kernel` that is copied into its callers, which spares passing those arrays but slows the compiler."""
    return _lean(function, forceinline=True)


def _lean(function: Function, *, forceinline: bool) -> Function:
    options: dict[str, Any] = {
        "_nrt": False,
        "forceinline": forceinline,
        "no_cfunc_wrapper": True,
        "no_cpython_wrapper": True,
    }
    return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy", **options)(function))
