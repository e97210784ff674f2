"""What an array file declares against what it holds. A few kB can declare any size, with nothing written."""

import math
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import h5py

from critwin.errors import InputError
from critwin.io.limits import check_padding, check_size, most_sites_in_a_file

__all__ = ["check_axes", "check_written"]

_AXIS_LENGTH_PER_SITE = 100  # A model's global mesh, from which to cut a box.
_MOST_VALUES_PER_WRITTEN = 1000


def check_axes(arrays: Mapping[str, Any], label: str) -> None:
    """Opening a file reads its axes whole. `arrays` are its variables by name, as h5py or zarr gives them."""
    for name, array in arrays.items():
        if array.ndim == 1 and " since " in str(array.attrs.get("units")):
            check_size(1, array.shape[0], label, f"Check that {name} was written as meant, use a shorter period")
    most = _AXIS_LENGTH_PER_SITE * most_sites_in_a_file()
    for name, array in arrays.items():
        if array.ndim and (length := max(array.shape)) > most:
            raise InputError(
                f"{label} declares a dimension of {length:,} for {name}, over the limit of {most:,}. Check that it "
                "was written as meant, save a part, or raise the limit with the environment variable CRITWIN_MAX_SITES."
            )


def check_written(variables: Iterable[tuple[Path | None, str]], n_values: int, label: str) -> None:
    """Refuse to read `n_values` from variables, each a file and a name, of which next to nothing was written."""
    enough, n_written = n_values // _MOST_VALUES_PER_WRITTEN + 1, 0
    for path, name in variables:
        n_written += _count_written(path, name, enough)
        if n_written >= enough:
            return
    advice = "The rest is declared but was never written. Check that the export ran to its end, save the written part"
    check_padding(n_values, n_written, _MOST_VALUES_PER_WRITTEN, label, advice)


def _count_written(path: Path | None, name: str, enough: int) -> int:
    """The values in the chunks that exist. It may stop at `enough`, which is also the answer where none can lack."""
    if path and path.is_dir():
        return _count_in_zarr(path, name, enough)
    if not (path and h5py.is_hdf5(path)):
        return enough
    with h5py.File(path) as content:
        if not isinstance(values := content.get(name), h5py.Dataset):
            return enough
        if values.chunks:
            return int(values.id.get_num_chunks()) * math.prod(values.chunks)
        return enough if values.id.get_storage_size() else 0


def _count_in_zarr(store: Path, name: str, enough: int) -> int:
    import zarr

    array = zarr.open_array(store / name, mode="r")
    count, per_file = 0, math.prod(array.shards or array.chunks)
    for _, _, files in os.walk(store / name):
        count += per_file * sum(file != "zarr.json" and not file.startswith(".") for file in files)
        if count >= enough:
            break
    return count
