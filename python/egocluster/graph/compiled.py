"""The one way that functions here are compiled."""

from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar, cast

import numba

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def compiled(
    function: Callable[Arguments, Result], *, reorders_sums: bool = False
) -> Callable[Arguments, Result]:
    """Compile on first use, keep the code on disk, and release the GIL so that threads run side by side."""
    options: dict[str, Any] = {
        "nogil": True,
        "error_model": "numpy",
        "fastmath": {"reassoc"} if reorders_sums else False,
    }
    try:
        kernel = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # no folder is writable, so each process compiles for itself
        kernel = numba.njit(**options)(function)
    return cast(Callable[Arguments, Result], kernel)


def compiled_with_fast_sums(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Also lets the processor add several numbers at once. The rounding then differs between kinds of processor."""
    return compiled(function, reorders_sums=True)
