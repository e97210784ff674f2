"""The attributes of a stored data set, even one that another program has saved."""

from typing import Any

import numpy as np

__all__ = ["attribute"]


def attribute(owner: Any, name: str, default: Any = None) -> Any:
    """NetCDF libraries differ in whether they write scalars or arrays of one, and text or bytes."""
    value = np.asarray(owner.attrs.get(name, default)).item()
    return value.decode() if isinstance(value, bytes) else value
