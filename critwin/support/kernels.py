"""How numba compiles our loops: they release the GIL, and are kept on disk.

numba compiles a kept kernel again when its own file changes, but not when a kernel that it calls in another file does.
So a kernel's name, under which it is kept, ends in a hash of the files whose kernels its own file imports.
"""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import xxhash
from numba import njit

from critwin.support.kernel_cache import place_kernel_cache

if TYPE_CHECKING:
    from numba.core.dispatcher import Dispatcher

__all__ = ["fast_math_kernel", "kernel"]

_Function = TypeVar("_Function", bound=Callable[..., Any])

_versions: dict[str, str] = {}
"""For each module with kernels so far: a hash of its source, and of the versions of those that it imports from."""

place_kernel_cache()


def kernel(function: _Function) -> "Dispatcher[_Function]":
    return njit(nogil=True, cache=True)(_versioned(function))


def fast_math_kernel(function: _Function) -> "Dispatcher[_Function]":
    """A kernel that may add floats in any order, and so several at once."""
    return njit(nogil=True, cache=True, fastmath=True)(_versioned(function))


def _versioned(function: _Function) -> _Function:
    module, names = function.__module__, function.__globals__
    imported = {getattr(value, "__module__", None) for value in names.values()} - {module}
    callees = " ".join(version for name, version in sorted(_versions.items()) if name in imported).encode()
    _versions[module] = xxhash.xxh32_hexdigest(Path(names["__file__"]).read_bytes() + callees)
    function.__qualname__ += f"_{xxhash.xxh32_hexdigest(callees)}"
    return function
