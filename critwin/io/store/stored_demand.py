"""A stored data set's demand. See docs/stored-format.md."""

import json

import h5netcdf
import h5py
import numpy as np

from critwin.dataset import Demand
from critwin.errors import InputError
from critwin.io.store.attributes import attribute

__all__ = ["DEMAND_VARIABLE", "add_demand", "matches_checksum", "stored_demand", "stored_notes"]

DEMAND_VARIABLE = "demand"
_ABOUT, _CHECKSUM = "critwin_demand", "critwin_demand_checksum"


def add_demand(file: h5netcdf.File, demand: Demand) -> None:
    variable = file.create_variable(DEMAND_VARIABLE, ("time",), "<f8", data=demand.mw)
    variable.attrs.update(long_name="synthetic demand" if demand.synthetic else "demand", units="MW")
    about = {"name": demand.name, "synthetic": demand.synthetic, "repeated": demand.repeated, "notes": demand.notes}
    file.attrs[_ABOUT], file.attrs[_CHECKSUM] = json.dumps(about), demand.fingerprint


def stored_demand(content: h5py.File) -> Demand | None:
    """None if it has none, or another program has dropped it. An InputError says what no longer fits."""
    if _ABOUT not in content.attrs or DEMAND_VARIABLE not in content:
        return None
    variable, about = content[DEMAND_VARIABLE], json.loads(attribute(content, _ABOUT))
    if variable.shape != content["time"].shape or variable.dtype.kind != "f":
        raise InputError("its demand is no longer a float for each time")
    mw = variable[:].astype(np.float64)
    if (mw < 0).any() or np.isinf(mw).any():
        raise InputError("its demand has negative or infinite values")
    mw[mw == attribute(variable, "_FillValue", np.nan)] = np.nan
    if np.isnan(mw).all():
        return None
    return Demand(mw, about["name"], about["synthetic"], about["repeated"], tuple(about["notes"]))


def stored_notes(content: h5py.File) -> list[str]:
    """Those of the demand that it was stored with."""
    return json.loads(attribute(content, _ABOUT, "{}")).get("notes", [])


def matches_checksum(content: h5py.File, demand: Demand | None) -> bool:
    return attribute(content, _CHECKSUM) == (demand.fingerprint if demand else None)
