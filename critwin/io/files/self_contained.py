"""Refusing array files that would have critwin read other files or run code, since anyone may upload one."""

import json
from pathlib import Path

import h5py

from critwin.errors import InputError

__all__ = ["check_hdf5", "check_zarr"]


def check_hdf5(content: h5py.File, label: str) -> None:
    def leads_outside(name: str, link: object) -> bool | None:
        if isinstance(link, h5py.ExternalLink):
            return True
        item = content[name] if isinstance(link, h5py.HardLink) else None
        return True if isinstance(item, h5py.Dataset) and (item.external or item.is_virtual) else None

    if content.visititems_links(leads_outside):
        raise InputError(f"{label} refers to other files. Copy its values into one, with: nccopy IN OUT")


def check_zarr(folder: Path, label: str) -> None:
    for name in (".zarray", ".zmetadata", "zarr.json"):
        for path in (*folder.glob(name), *folder.glob(f"*/{name}")):
            # Written out again, the text has no escapes in which to hide the codec's name.
            if 'pickle"' in json.dumps(json.loads(path.read_bytes())).lower():
                raise InputError(f"{label} holds pickled Python objects, which can run code. Save it without them.")
