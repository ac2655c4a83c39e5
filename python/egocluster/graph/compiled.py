"""The one way that functions here are compiled."""

from collections.abc import Callable
from typing import ParamSpec, TypeVar, cast

import numba

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def compiled(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Compile on first use, keep the code on disk, and release the GIL so that threads run side by side."""
    try:
        kernel = numba.njit(cache=True, nogil=True, error_model="numpy")(function)
    except RuntimeError:  # no folder is writable, so each process compiles for itself
        kernel = numba.njit(nogil=True, error_model="numpy")(function)
    return cast(Callable[Arguments, Result], kernel)
