"""The capacities that turn power into capacity factors."""

import math

import numpy as np
from numpy.typing import NDArray

from critwin.errors import InputError
from critwin.io.options import ReadOptions
from critwin.io.source import Source, some_sites
from critwin.io.tables.site_tables import numbers_within
from critwin.io.units import UNITS, Unit, find_unit
from critwin.support.values import listing, split_amount

__all__ = ["capacities_kw", "split_capacity"]

_POWERS = {unit.name: unit for unit in UNITS if unit.kind == "power"}


def split_capacity(text: str) -> tuple[float, Unit | None]:
    """A text such as "50MW" as its number and, if it has one, its unit."""
    number, word = split_amount(text)
    word = word.removesuffix("p")  # Solar is rated in kWp.
    unit = find_unit(word)
    if not 0 < number < math.inf or (word and unit not in _POWERS.values()):
        raise InputError(f"--capacity must be a power above 0, such as 2.5MW or 800kW, not {text!r}.")
    return number, unit


def capacities_kw(source: Source, options: ReadOptions) -> tuple[NDArray[np.float64], list[str]]:
    """The capacity of each site whose values are power, 1 for the others, and notes."""
    capacities = np.ones(len(source.units))
    is_power = np.isin(source.units, list(_POWERS))
    if not is_power.any():
        return capacities, ["No values are power, so --capacity had no effect."] if options.capacity else []
    sites, notes = source.sites[is_power], []
    known = np.full(len(sites), np.nan)
    for power in _POWERS.values():
        column = numbers_within(sites, f"capacity_{power.name.lower()}", 1e-9, 1e13, options.decimal)
        known = np.where(np.isnan(known), column * power.scale, known)
    lacking = np.isnan(known)
    units = list(dict.fromkeys(np.array(source.units)[is_power][lacking].tolist()))
    if options.capacity and units:
        number, unit = split_capacity(options.capacity)
        if unit is None and len(units) > 1:
            raise InputError(f"The values are in {listing(units)}, so give --capacity a unit, as in {number:g}MW.")
        if unit is None:
            unit = _POWERS[units[0]]
            notes.append(f"--capacity names no unit, and was taken in that of the values: {number:g} {unit.name}.")
        known[lacking] = number * unit.scale
    elif options.capacity:
        notes.append("Every site has a capacity of its own, so --capacity had no effect.")
    elif units:
        raise InputError(
            f"{source.label} has values in {listing(map(repr, units))}, but no capacity for "
            f"{some_sites(sites.index[lacking])}. "
            "Give the site table (--sites) a column capacity_kw, or set --capacity, as in --capacity 50MW."
        )
    capacities[is_power] = known
    return capacities, [*notes, "Power was divided by each site's capacity."]
