"""The sites whose values are wind speeds: their heights, and which turbine stands at each."""

import re
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from critwin.conversion.wind import (
    DEFAULT_HUB_HEIGHT_M,
    DEFAULT_SHEAR,
    DEFAULT_TURBINE,
    PowerCurve,
    shear_factor,
    turbine_curve,
    turbine_names,
)
from critwin.errors import InputError
from critwin.io.convert.assignments import assignments
from critwin.io.convert.curve_files import read_curves
from critwin.io.files.opening import user_path
from critwin.io.options import ReadOptions
from critwin.io.source import Block, some_sites
from critwin.io.tables.site_tables import numbers_within
from critwin.support.column_names import header_named
from critwin.support.values import counted, listing

__all__ = ["WindFarms"]


class WindFarms:
    """Its arrays run along all the source's sites, and mean something only where `is_speed`."""

    def __init__(self, sites: pd.DataFrame, is_speed: NDArray[np.bool_], options: ReadOptions) -> None:
        self._options = options
        self._ids = sites.index
        self.is_speed = is_speed
        self.curve_of = np.full(len(sites), -1)
        self.curves, self.curve_of[is_speed], self._notes = _choose_turbines(sites[is_speed], options)
        self._stated_heights, self._stated_hubs = np.full((2, len(sites)), np.nan)
        for stated, column in ((self._stated_heights, "height_m"), (self._stated_hubs, "hub_height_m")):
            stated[is_speed] = numbers_within(sites[is_speed], column, 1, 1000, options.decimal)
        self._heights = np.nan_to_num(self._stated_heights, nan=options.height or np.nan)
        self._hubs = np.nan_to_num(self._stated_hubs, nan=options.hub_height or DEFAULT_HUB_HEIGHT_M)
        self._shear = DEFAULT_SHEAR if options.shear is None else options.shear
        self.factors = shear_factor(
            np.where(np.isnan(self._heights), self._hubs, self._heights), self._hubs, self._shear
        )
        """What each site's speeds are multiplied by, before the curve."""

    def output(self, curve: PowerCurve, speeds: Block) -> Block:
        """Capacity factors at hub-height speeds."""
        return curve.farm(speeds) if self._options.smoothing else curve.turbine(speeds)

    def height_m(self, kept: NDArray[np.bool_]) -> float | None:
        """The height of the speeds, where the kept sites share one."""
        return _shared(self._heights[kept & self.is_speed])

    def details(self, kept: NDArray[np.bool_]) -> dict[str, Any]:
        used = self._used(kept)
        return {
            "turbine": ", ".join(curve.name for curve in used),
            "hub_height_m": _shared(self._hubs[kept & self.is_speed]),
            "shear": self._shear,
            "cut_out_ms": _shared(np.array([curve.cut_out for curve in used])),
            "power_curves": [
                {
                    "name": curve.name,
                    "speeds": list(curve.speeds),
                    "output": list(curve.output),
                    "cut_out": curve.cut_out,
                    "smoothing": self._options.smoothing,
                    "sites": int(sites.sum()),
                }
                for curve, sites in used.items()
            ],
        }

    def notes(self, kept: NDArray[np.bool_]) -> list[str]:
        options, wind, notes = self._options, kept & self.is_speed, list(self._notes)
        raised = np.abs(self._heights - self._hubs) > 0
        if (unknown := wind & np.isnan(self._heights)).any():
            where = "" if unknown.sum() == wind.sum() else f" at {some_sites(self._ids[unknown])}"
            notes.append(
                f"The height of the wind speeds{where} is unknown and was taken as the hub height, "
                f"{_span(self._hubs[unknown])} m; set --height, or height_m in the site table."
            )
        if options.height and options.height not in self._heights[wind]:
            notes.append("The file or the site table gives every site's height, so --height had no effect.")
        if options.hub_height and options.hub_height not in self._hubs[wind]:
            notes.append("The site table gives every site's hub height, so --hub-height had no effect.")
        if options.shear is not None and not raised[wind].any():
            notes.append("The wind speeds are at hub height already, so --shear had no effect.")
        used = self._used(kept)
        for curve, sites in used.items():
            where = f" at {counted(int(sites.sum()), 'site')}" if len(used) > 1 else ""
            shear = f" (shear exponent {self._shear:g})" if raised[sites].any() else ""
            notes.append(
                f"Wind speeds{where} were converted with the {'farm' if options.smoothing else 'unsmoothed'} curve "
                f"of the {curve.name}, at a hub height of {_span(self._hubs[sites])} m{shear} "
                f"and a cut-out of {curve.cut_out:g} m/s."
            )
        return notes

    def _used(self, kept: NDArray[np.bool_]) -> dict[PowerCurve, NDArray[np.bool_]]:
        """Each curve's kept sites."""
        return {self.curves[at]: kept & (self.curve_of == at) for at in pd.unique(self.curve_of[kept & self.is_speed])}


def _shared(values: NDArray[np.float64]) -> float | None:
    return float(values[0]) if len(values) and (values == values[0]).all() else None


def _span(values: NDArray[np.float64]) -> str:
    return " to ".join(f"{value:g}" for value in dict.fromkeys([values.min(), values.max()]))


def _choose_turbines(sites: pd.DataFrame, options: ReadOptions) -> tuple[list[PowerCurve], NDArray[np.intp], list[str]]:
    """The curves in use, which of them each site has, and notes.

    The narrowest choice wins: SITE=NAME, the site table, REGION=NAME, NAME, a file's only curve, the default.
    """
    own, notes = read_curves(user_path(options.power_curve), options) if options.power_curve else ([], [])
    curves = {curve.name: curve for curve in own}
    known = list(dict.fromkeys([*curves, *turbine_names()]))
    names = np.full(len(sites), own[0].name if len(own) == 1 else DEFAULT_TURBINE, object)
    has_fallback = np.full(len(sites), len(own) == 1)
    listed = _listed(sites)
    matches = {text: _match(text, known) for text in set(listed) - {""}}
    from_table = np.array([matches.get(text) is not None for text in listed])
    for choice in assignments(options.turbine, sites, "--turbine"):
        if (name := _match(choice.value, known)) is None:
            raise InputError(f"There is no turbine {choice.value!r}. {_remedy(known)}")
        names[choice.sites], has_fallback[choice.sites] = name, True
        if choice.is_site:
            listed[choice.sites], from_table[choice.sites] = "", False
        elif from_table[choice.sites].all():
            notes.append(f"Its sites have turbines of their own, so --turbine {choice.text} had no effect.")
    names[from_table] = [matches[text] for text in listed[from_table]]
    if (unknown := (listed != "") & ~from_table).any():
        cause = (
            f"The site table names an unknown turbine, {listing(map(repr, dict.fromkeys(listed[unknown])), 3)}, "
            f"at {some_sites(sites.index[unknown])}"
        )
        if not has_fallback[unknown].all():
            raise InputError(f"{cause}. {_remedy(known)} Or set --turbine to stand in for it.")
        notes.append(f"{cause}; the {listing(dict.fromkeys(names[unknown]))} stands in.")
    which, used = pd.factorize(names)
    if unused := [name for name in curves if name not in used]:
        if len(unused) == len(own) > 1:
            raise InputError(f"--power-curve has several turbines: {listing(curves, 12)}. Choose with --turbine.")
        notes.append(f"No site has {listing(unused)} of --power-curve.")
    return [(curves.get(name) or turbine_curve(name)).stopping_at(options.cut_out) for name in used], which, notes


def _listed(sites: pd.DataFrame) -> NDArray[np.object_]:
    """What the site table says, or an empty text."""
    if (header := header_named(sites.columns, "turbine")) is None:
        return np.full(len(sites), "", object)
    cells = sites[header].astype(object).fillna("")
    return np.array([f"{cell:g}" if isinstance(cell, float) else str(cell).strip() for cell in cells], object)


def _match(text: str, known: list[str]) -> str | None:
    """The name, whatever its case and punctuation, or the only one that starts so: "v112" for "V112/3450"."""
    if text in known:
        return text
    same = [name for name in known if _key(name) == _key(text)]
    models = [name for name in known if _key(name.partition("/")[0]) == _key(text)]
    return same[0] if same else models[0] if len(models) == 1 else None


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


def _remedy(known: list[str]) -> str:
    return f"Choose from {listing(known, 20)}, or give its curve with --power-curve."
