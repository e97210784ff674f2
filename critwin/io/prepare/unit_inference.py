"""Deciding what a source's values are."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from critwin.dataset import row_blocks
from critwin.errors import InputError
from critwin.io.convert.capacities import split_capacity
from critwin.io.options import ReadOptions
from critwin.io.prepare.energy import as_rates
from critwin.io.prepare.screening import HIGHEST_CAPACITY_FACTOR, is_fill_value
from critwin.io.source import Source
from critwin.io.tables.site_tables import numbers_within
from critwin.io.units import CAPACITY_FACTOR, METRES_PER_SECOND, PERCENT, UNITS, UNITS_BY_NAME, Unit, find_unit

__all__ = ["with_units"]

_SAYS_SPEED = re.compile(r"speed|(?<![a-z])(ws|wspd|sfcwind)(?![a-z])")
_SAYS_SHARE = re.compile(r"(capacity|load).?factor|(?<![a-z])cf(?![a-z])")
_UNIT_WORDS = re.compile(
    r"(?<![a-z])(m/s|km/?h|kph|knots|mph|percent|pct|w/m[2²]|(?<=[(\[])[kmg]wh?(?=[)\]])|(?<=[(\[])%)(?![a-z])"
)
_MEANINGS = {CAPACITY_FACTOR: "capacity factors", PERCENT: "percentages"}
_CHOICES = f"Set --unit to one of: {', '.join(unit.name for unit in UNITS)}."


@dataclass
class _Survey:
    """The spread of the values whose unit is open, fill values aside."""

    highest: NDArray[np.float64]
    """For each site."""
    count: int = 0
    zeros: int = 0
    above_one: int = 0
    above_15: int = 0
    above_30: int = 0
    above_65: int = 0

    @property
    def most_spurious(self) -> int:
        """So many values may be faults, which the screen will name."""
        return max(self.count // 1000, 1) if self.count >= 24 else 0

    def only_fits_wind(self) -> bool:
        """Percentages and km/h often pass 30, and solar output is 0 at night; wind in m/s does neither."""
        return bool(
            self.above_65 <= self.most_spurious
            and self.above_30 <= max(0.01 * self.count, self.above_65)
            and self.above_15 <= 0.25 * self.count
            and self.zeros <= 0.25 * self.count
        )


def with_units(source: Source, options: ReadOptions, listed: pd.DataFrame) -> Source:
    """The source with the name of a known unit for each site: the option's, its own, or the one that fits.

    `listed` has the site table's rows for the source's sites. Energy in each step becomes power.
    """
    return as_rates(_with_named_units(source, options, listed))


def _with_named_units(source: Source, options: ReadOptions, listed: pd.DataFrame) -> Source:
    stated = {text: find_unit(text) for text in dict.fromkeys(source.units) if text}
    if options.unit:
        overruled = [text for text, unit in stated.items() if unit is None or unit.name != options.unit]
        notes = [f"{source.label} states the unit {text!r}, but was read as {options.unit}." for text in overruled]
        return replace(source, units=(options.unit,) * len(source.units)).noting(*notes)
    names = {}
    for text, unit in stated.items():
        if unit is None:
            raise InputError(
                f"{source.label} has values in {text!r}, not capacity factors, wind speeds, power or irradiance. "
                "Convert them or, if that label is wrong, set --unit."
            )
        names[text] = unit.name
    if "" in source.units:
        unit, reason = _inferred(source, listed, options)
        names[""] = unit.name
        if reason:
            meaning = _MEANINGS.get(unit) or f"{'wind speeds' if unit.is_speed else unit.kind} in {unit.name}"
            source = source.noting(f"The values were read as {meaning}, since {reason}; if they are not, set --unit.")
    return replace(source, units=tuple(names[text] for text in source.units))


def _inferred(source: Source, listed: pd.DataFrame, options: ReadOptions) -> tuple[Unit, str]:
    """The unit of the sites that state none, and the reason if it is worth a note."""
    words = f"{source.label} {source.description}".lower()
    says_share, says_speed = bool(_SAYS_SHARE.search(words)), bool(_SAYS_SPEED.search(words))
    has_heights = (
        options.height is not None or "height_m" in source.sites or listed.filter(["height_m"]).notna().any(axis=None)
    )
    survey, capacity = _survey(source), options.capacity
    named = _named_unit(words)
    # A few values above 1 are faults among capacity factors, and the screen will name them.
    if survey.above_one <= (survey.most_spurious if named else 0.25 * survey.count):
        return CAPACITY_FACTOR, "" if says_share else "they lie between 0 and 1"
    if named:
        return named, "the name or title says so"
    if capacity and not says_speed:
        size, unit = split_capacity(capacity)
        if unit:
            return _power_unit(float(np.nanmax(survey.highest)), size * unit.scale, unit)
        raise InputError(f"Neither {source.label} nor --capacity states a unit. Set --unit to W, kW, MW or GW.")
    calm = np.flatnonzero((survey.highest > 0) & (survey.highest <= HIGHEST_CAPACITY_FACTOR))
    if len(calm) and len(source.time) >= 24:
        site = source.sites.index[np.array(source.units) == ""][calm[0]]
        raise InputError(
            f"{source.label} states no unit, and site {site} stays below 1.1 while others reach "
            f"{np.nanmax(survey.highest):g}. Put units in the headers, as in 'Brest (m/s)', or set --unit."
        )
    if says_speed and not says_share:
        return METRES_PER_SECOND, "a name, header or title speaks of speed"
    if has_heights and not says_share:
        return METRES_PER_SECOND, "a height is given"
    if _reach_their_capacities(source, survey, listed, options):
        if not survey.only_fits_wind():
            return UNITS_BY_NAME["MW"], "they reach the capacities of the site table"
        raise InputError(
            f"{source.label} states no unit, and its values may be wind speeds or MW. Set --unit to m/s or MW."
        )
    if survey.only_fits_wind() and not says_share:
        return METRES_PER_SECOND, "they are too high for capacity factors and too low for percentages"
    raise InputError(
        f"{source.label} states no unit, and its values reach {np.nanmax(survey.highest):g}: they may be "
        f"percentages, wind speeds or power. {_CHOICES}"
    )


def _power_unit(highest: float, capacity_kw: float, of_capacity: Unit) -> tuple[Unit, str]:
    """Values in MW often come with a capacity in GW. Units lie so far apart that at most one fits."""
    for unit in UNITS:
        fits = unit.kind == "power" and 0.05 < highest * unit.scale / capacity_kw <= HIGHEST_CAPACITY_FACTOR
        if fits and unit.scale < of_capacity.scale:
            return unit, "only then do they fit --capacity"
    return of_capacity, "--capacity is in that unit"


def _reach_their_capacities(source: Source, survey: _Survey, listed: pd.DataFrame, options: ReadOptions) -> bool:
    """Whether the values, if they are MW, come near each site's capacity and do not pass it."""
    sites = listed.reindex(source.sites.index[np.array(source.units) == ""])
    in_mw, in_kw = (numbers_within(sites, key, 0, 1e13, options.decimal) for key in ("capacity_mw", "capacity_kw"))
    with np.errstate(divide="ignore", invalid="ignore"):
        shares = survey.highest / np.where(np.isnan(in_mw), in_kw / 1000, in_mw)
    return bool(((shares > 0.7) & (shares <= HIGHEST_CAPACITY_FACTOR)).all())


def _named_unit(words: str) -> Unit | None:
    units = set(map(find_unit, _UNIT_WORDS.findall(words)))
    return units.pop() if len(units) == 1 else None


def _survey(source: Source) -> _Survey:
    is_open = np.array(source.units) == ""
    survey = _Survey(np.full(is_open.sum(), np.nan))
    for rows in row_blocks(len(source.time), len(source.sites)):
        block = source.read(rows) if is_open.all() else source.read(rows)[:, is_open]
        highest = np.fmax.reduce(block)
        if (highest > HIGHEST_CAPACITY_FACTOR).any():
            block = np.where(is_fill_value(block), np.nan, block)
            highest = np.fmax.reduce(block)
            survey.zeros += int(np.count_nonzero(block == 0))
            survey.above_one += int(np.count_nonzero(block > HIGHEST_CAPACITY_FACTOR))
            survey.above_15 += int(np.count_nonzero(block > 15))
            survey.above_30 += int(np.count_nonzero(block > 30))
            survey.above_65 += int(np.count_nonzero(block > 65))
        survey.count += int(np.count_nonzero(block >= 0))
        survey.highest = np.fmax(survey.highest, highest)
    return survey
