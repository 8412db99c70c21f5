"""Compiling the small functions that the integrators call millions of times."""

from typing import Any, cast

import numba

from models.sampling.compiled import Function


def inner(function: Function) -> Function:
    """For a function that only kernels call, and that makes no array.

    It goes without reference counts, which took most of a life's time, and without an entry from Python,
    which took much of the compiling. Its callers' caches hold it.
    """
    options: dict[str, Any] = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.jit(nopython=True, error_model="numpy", forceinline=True, **options)(function))
