"""PyPSA's NetCDF layout, written without PyPSA."""

import io
import json
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

__all__ = ["NetworkFile", "unused_name"]

_LAYOUT_OF = "1.4.0"
_CHUNK_VALUES = 250_000
# PyPSA's own, for an attribute that only some components of a kind are given.
_DEFAULTS = {
    "bus": "",
    "capital_cost": 0.0,
    "e_sum_max": np.inf,
    "efficiency": 1.0,
    "lat": np.nan,
    "lon": np.nan,
    "marginal_cost": 0.0,
    "p_min_pu": 0.0,
    "p_nom": 0.0,
    "p_nom_extendable": False,
    "p_nom_max": np.inf,
    "region": "",
    "site": "",
}


def unused_name(wanted: str, taken: Iterable[str]) -> str:
    names, name, number = set(taken), wanted, 1
    while name in names:
        number += 1
        name = f"{wanted} {number}"
    return name


class NetworkFile:
    """A `kind` is PyPSA's name for a list of components, such as "generators"."""

    def __init__(self, time: pd.DatetimeIndex, step_hours: float, counts_as_hours: float) -> None:
        """A store moves by `step_hours` in each step. In costs and energies, the step `counts_as_hours`."""
        self._components: dict[str, dict[str, dict[str, Any]]] = defaultdict(dict)
        self._arrays = xr.Dataset({"snapshots_snapshot": ("snapshots", time)}, {"snapshots": np.arange(len(time))})
        for use, hours in {"objective": counts_as_hours, "generators": counts_as_hours, "stores": step_hours}.items():
            self._arrays[f"snapshots_{use}"] = ("snapshots", np.full(len(time), hours))

    def add(self, kind: str, name: str, **attributes: Any) -> str:
        """Gives the component's name, which gets a number if an earlier one of the kind has it."""
        if name in self._components[kind]:
            name = unused_name(name, self._components[kind])
        self._components[kind][name] = attributes
        return name

    def add_series(
        self, kind: str, attribute: str, names: Sequence[str], values: NDArray[Any], scale: float | None = None
    ) -> None:
        """`values` are time by name. Whole numbers with a `scale` are multiplied by it when the file is read."""
        variable = f"{kind}_t_{attribute}"
        packing = {} if scale is None else {"scale_factor": scale}
        chunk = (min(len(values), max(_CHUNK_VALUES // len(names), 1)), len(names))
        encoding = {"zlib": True, "complevel": 1, "shuffle": True, "chunksizes": chunk}
        self._arrays.coords[f"{variable}_i"] = np.array(names, object)
        self._arrays[variable] = xr.Variable(("snapshots", f"{variable}_i"), values, packing, encoding)

    def content(self, name: str, meta: Mapping[str, Any], synthetic: bool) -> bytes:
        arrays = self._arrays.assign_attrs(network_name=name, network_pypsa_version=_LAYOUT_OF, meta=json.dumps(meta))
        arrays.attrs["synthetic"] = int(synthetic)  # For our own reader.
        for kind, components in self._components.items():
            arrays.coords[f"{kind}_i"] = np.array(list(components), object)
            for key in dict.fromkeys(key for attributes in components.values() for key in attributes):
                column = [each[key] if key in each else _DEFAULTS[key] for each in components.values()]
                arrays[f"{kind}_{key}"] = (f"{kind}_i", pd.Series(column).to_numpy())
        image = io.BytesIO()
        arrays.to_netcdf(image, engine="h5netcdf")
        return image.getvalue()
