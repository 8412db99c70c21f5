"""The Numba decorator for the small functions that the crack integrators call millions of times."""

from typing import Any, cast

import numba

from models.sampling.compiled import Function


def inner_kernel(function: Function) -> Function:
    """Compile a function that only other kernels call, and that allocates no arrays.

    It is compiled without reference counting, which would take most of the time of an integration, and without a Python
    entry point, which would take much of the compile time. So it cannot be called from Python. It is inlined into its
    callers and cached with them.
    """
    options: dict[str, Any] = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.jit(nopython=True, error_model="numpy", forceinline=True, **options)(function))
