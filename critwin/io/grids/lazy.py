"""Values for xarray that are read only in the parts that are asked for."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import DTypeLike
from xarray.backends import BackendArray
from xarray.core import indexing

__all__ = ["lazy_array"]

Read = Callable[[tuple[Any, ...]], Any]
"""Takes a slice or a position for each axis."""


def lazy_array(shape: tuple[int, ...], dtype: DTypeLike, read: Read) -> Any:
    return indexing.LazilyIndexedArray(_Unread(shape, dtype, read))


class _Unread(BackendArray):
    def __init__(self, shape: tuple[int, ...], dtype: DTypeLike, read: Read) -> None:
        self.shape, self.dtype, self._read = shape, np.dtype(dtype), read

    def __getitem__(self, key: Any) -> Any:
        return indexing.explicit_indexing_adapter(key, self.shape, indexing.IndexingSupport.BASIC, self._read)
