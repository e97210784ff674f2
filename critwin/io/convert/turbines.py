"""Which turbine stands at each site."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from critwin.conversion.wind import DEFAULT_TURBINE, PowerCurve, turbine_curve, turbine_names
from critwin.errors import InputError
from critwin.io.convert.curve_files import read_curves
from critwin.io.convert.site_values import assignments, column_named, some_sites
from critwin.io.options import ReadOptions
from critwin.support.values import listing

__all__ = ["choose_turbines"]


def choose_turbines(sites: pd.DataFrame, options: ReadOptions) -> tuple[list[PowerCurve], NDArray[np.intp], list[str]]:
    """The curves in use, which of them each site has, and notes.

    The narrowest choice wins: SITE=NAME, the site table, REGION=NAME, NAME, a file's only curve, the default.
    """
    own, notes = read_curves(Path(options.power_curve).expanduser(), options) if options.power_curve else ([], [])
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
    if (header := column_named(sites, "turbine")) is None:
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
