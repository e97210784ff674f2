"""Which columns of a table hold its values, in which unit, and whether they are sites or quantities."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

from critwin.errors import InputError
from critwin.io.grids.meanings import COMPANION_ROLES, SOLAR_ROLES, WIND_ROLES, are_components, meaning, stated_height
from critwin.io.naming import named_positions, pattern_of
from critwin.io.options import ReadOptions
from critwin.io.tables.labels import (
    NO_SERIES,
    Kind,
    choose_series,
    kinds_of,
    says_wind,
    speed_height,
    sun_quantity,
    technology_of,
)
from critwin.io.tables.preamble import Preamble
from critwin.io.tables.reading import Header, ValueColumn
from critwin.io.units import PERCENT, find_unit, is_unit, split_scale, split_unit
from critwin.support.column_names import column_key
from critwin.support.values import listing

__all__ = ["ChooseValues", "Values", "asked_for", "choose_sites", "choose_values", "value_column"]

_GENERIC = re.compile(
    r"values?|cf|(capacity|load)_?factors?|ws|speed|electricity|power|output|generation|production|p_max_pu|wert|valeur"
)
# Unlike U, WS or CF, these are never the name of a site.
_WEATHER = re.compile(r"(wind_?speed|ws)(_at)?_?\d+_?m|\d+m(_wind_speed)?|wind_?speed|ssrd|ghi|g_h|shortwave_radiation")
_COMPONENT = re.compile(r"[uv]10?0|[UV]\d+M")
_UNIT_AT_END = re.compile(
    r"(?<=[^\d\s_])[ _]([kMG]Wh?|[kmg]wh|m/s|mps|km/?h|knots|kts|mph)$|(?<=[^\W\d])_(mw|kw)$|_([kMG]Wh|m/s|mps)$"
)
_IN_BRACKETS = re.compile(r"[(\[]([^()\[\]]+)[)\]]")
_SAYS_POWER = re.compile(r"power|output|generation|leistung|puissance", re.IGNORECASE)
_ISD_WIND = re.compile(r"\d{3},\w,[A-Z9],\d{4},\w")
_MOST_LISTED = 30
_LOWEST_MAST_M = 10


@dataclass(frozen=True)
class Values:
    columns: tuple[ValueColumn, ...]
    are: Literal["sites", "one quantity", "weather"]
    notes: tuple[str, ...] = ()


ChooseValues = Callable[[list[ValueColumn], Header, bool, ReadOptions, str], Values]
"""As `choose_values`."""


def value_column(header: Header, at: int, cells: list[str], preamble: Preamble, options: ReadOptions) -> ValueColumn:
    """What its header, the legend and its first cells say of a column."""
    name, unit = split_unit(header.names[at])
    bare, in_brackets = split_unit(header.names[at], is_quantity=True)
    if (_quantity(bare, None) and not _quantity(name, None)) or (in_brackets == "W" and _SAYS_POWER.search(bare)):
        name, unit = bare, in_brackets
    explained = preamble.legend.get(column_key(name), "")
    unit = header.units[at] or unit or _hinted_unit(name, explained, cells, header)
    unit = unit or ("" if meaning(column_key(name), {}).role else preamble.unit)
    scale, unit = split_scale(unit)
    # Cells such as "35%" are read as shares, whatever the header says, unless the option says percent.
    if any(cell.endswith("%") for cell in cells):
        unit = "%" if options.unit == PERCENT.name else "1"
    stated = header.about.get("height_m", [""] * len(header.names))[at]
    height = float(stated.replace(",", ".")) if re.fullmatch(r"\d+([.,]\d+)?", stated) else None
    quantity = _quantity(_UNIT_AT_END.sub("", name), height)
    # In a name such as WS2 or WT1M, the number may count the sites.
    named = stated_height(name, {}) or stated_height(explained, {})
    height = height or (named if named and (quantity or named >= _LOWEST_MAST_M) else None)
    technology = technology_of(header.words[at])
    column = ValueColumn(
        at, name, unit, options.scale or scale, quantity, technology, height if quantity or _is_speed(unit) else None
    )
    if name == "WND" and all(map(_ISD_WIND.fullmatch, cells)):
        return replace(column, unit="m/s", scale=options.scale or 0.1, quantity="wind_speed", part=3)
    return column


def choose_values(
    columns: list[ValueColumn], header: Header, is_long: bool, options: ReadOptions, label: str
) -> Values:
    """Which of the columns of numbers to read, and as what. In a table that `is_long`, the rows name the sites."""
    if options.variable:
        return _named(columns, header, is_long, options, label)
    if not columns:
        raise InputError(f"{label} has no column of numbers. It needs capacity factors, wind speeds or power.")
    if options.capacity and any(map(_is_power, columns)) and any(_role(column) for column in columns):
        # A capacity asks for the metered power, and not for the weather beside it.
        metered = choose_sites([column for column in columns if _is_power(column)], header, options, label)
        if len(metered.columns) > 1:
            raise _open_choice(list(metered.columns), header, label)
        return _noting_others(Values(metered.columns, "one quantity"), columns)
    names_quantities = any(
        _WEATHER.fullmatch(column.quantity) or _COMPONENT.fullmatch(column.name)
        for column in columns
        if not _is_code(column)
    )
    is_weather = Kind.WEATHER in (kinds := kinds_of(_labels(columns, header)))
    if is_weather:
        columns = _with_speed_by_unit(columns, kinds)
    is_lone_value = len(columns) == 1 and bool(_GENERIC.fullmatch(column_key(columns[0].name)))
    has_quantities = is_long or names_quantities or is_lone_value or is_weather
    if has_quantities and (found := _quantities(columns, is_long or names_quantities, options, label)):
        return _noting_others(found, columns)
    values = choose_sites(columns, header, options, label)
    if is_long and len(values.columns) == 1:
        return replace(values, are="one quantity")
    if is_long and not all(column.technology or _role(column) == "output" for column in values.columns):
        raise _open_choice(columns, header, label)
    return values


def choose_sites(columns: list[ValueColumn], header: Header, options: ReadOptions, label: str) -> Values:
    """The columns that are wind or solar sites, or that --variable names."""
    if options.variable:
        return replace(_named(columns, header, False, options, label), are="sites")
    choice = choose_series(_labels(columns, header), [column.name for column in columns], options)
    if not choice.is_clear or _mixes_quantities([columns[at] for at in choice.kept]):
        raise _open_choice(columns, header, label)
    note = f"Left out {choice.left_out}, as no wind or solar sites; to choose otherwise, set --variable."
    return Values(tuple(columns[at] for at in choice.kept), "sites", (note,) if choice.left_out else ())


def _mixes_quantities(columns: list[ValueColumn]) -> bool:
    """Whether power stands beside wind speeds that their names mark as such, and so most likely of the same farms."""
    named_speeds = any(_is_speed(column.unit) and says_wind(column.name) for column in columns)
    return named_speeds and any(map(_is_power, columns))


def _is_power(column: ValueColumn) -> bool:
    return bool((known := find_unit(column.unit)) and known.kind in ("power", "energy"))


def _labels(columns: list[ValueColumn], header: Header) -> list[str]:
    return [f"{header.words[column.position]} {_telling_unit(column)}" for column in columns]


def _open_choice(columns: list[ValueColumn], header: Header, label: str) -> InputError:
    names = listing((header.names[column.position] for column in columns), _MOST_LISTED)
    return InputError(
        f"{label} has {names}, which need not all be wind or solar. Name the columns to read with --variable."
    )


def _is_speed(unit: str) -> bool:
    return bool((known := find_unit(unit)) and known.is_speed)


def _with_speed_by_unit(columns: list[ValueColumn], kinds: list[Kind]) -> list[ValueColumn]:
    """Among other weather, the only column in a unit of speed is the wind's, whatever its name."""
    pairs = zip(columns, kinds, strict=True)
    speeds = [column for column, kind in pairs if kind is not Kind.WEATHER and _is_speed(column.unit)]
    if len(speeds) != 1 or any(_role(column) in WIND_ROLES for column in columns):
        return columns
    return [replace(column, quantity="wind_speed") if column is speeds[0] else column for column in columns]


def _is_code(column: ValueColumn) -> bool:
    """Whether its name may as well be a site's, as WS or WS1."""
    return bool(re.fullmatch(r"ws_?\d*|wind_?speed_?\d+|speed|spd|wspd", column_key(column.name)))


def _quantities(columns: list[ValueColumn], is_sure: bool, options: ReadOptions, label: str) -> Values | None:
    """The weather, or else the one column whose name says only that it holds the values."""
    weather = [column for column in columns if _role(column) not in ("", "output")]
    roles = {_role(column) for column in weather if is_sure or len(column.name) > 2 or _role(column) == "speed"}
    outputs = [column for column in columns if _role(column) == "output"]
    has_weather = roles - set(COMPANION_ROLES) or len(roles & set(SOLAR_ROLES)) > 1
    if has_weather and (options.resource or not outputs):
        return _weather(weather, options, label)
    generic = outputs or [column for column in columns if _GENERIC.fullmatch(column_key(column.name))]
    if len(generic) == 1 and (is_sure or len(columns) == 1):
        return Values((generic[0],), "one quantity")
    return None


def _weather(columns: list[ValueColumn], options: ReadOptions, label: str) -> Values:
    """Of a mast's several instruments at one height, the first is taken."""
    from critwin.io.tables.weather import in_use

    first = {column.quantity: column for column in reversed(columns)}
    used, notes = in_use([column for column in columns if first[column.quantity] is column], label, options)
    return Values(tuple(used), "weather", tuple(notes))


def _noting_others(values: Values, columns: list[ValueColumn]) -> Values:
    used = {column.position for column in values.columns}
    if unused := listing(column.name for column in columns if column.position not in used):
        return replace(values, notes=(f"Did not use {unused}; to read another column, set --variable.", *values.notes))
    return values


def _named(columns: list[ValueColumn], header: Header, is_long: bool, options: ReadOptions, label: str) -> Values:
    chosen = asked_for(columns, header, options.variable or "", label)
    roles = {_role(column) for column in chosen}
    if len(chosen) == 2 and are_components(chosen[0].name, chosen[1].name):
        if roles != {"u", "v"}:
            chosen = [_as_component(column, letter) for column, letter in zip(chosen, "uv", strict=True)]
        return Values(tuple(chosen), "weather")
    if len(chosen) == 1 and roles == {"speed"}:
        return Values(
            (replace(chosen[0], height_m=chosen[0].height_m or meaning(chosen[0].quantity, {}).height),), "one quantity"
        )
    if roles & set(SOLAR_ROLES) and not roles & {"", "output"}:
        companions = [column for column in columns if _role(column) in COMPANION_ROLES and column not in chosen]
        resource = "both" if roles & set(WIND_ROLES) else "solar"
        return _weather([*chosen, *companions], replace(options, resource=resource), label)
    kinds = dict(zip(columns, kinds_of(_labels(columns, header)), strict=True))
    doubtful = listing(column.name for column in chosen if kinds[column] in NO_SERIES)
    notes = (f"{doubtful} may not be wind or solar, but was read as --variable asks.",) if doubtful else ()
    # One column among sites keeps its name. One among quantities leaves the naming to the rows or the file.
    by_name = zip(columns, kinds_of([column.name for column in columns]), strict=True)
    sites = [column for column, kind in by_name if kind in (Kind.UNKNOWN, Kind.RENEWABLE_SITE)]
    are_alike = len(sites) > 1 and Kind.WEATHER not in kinds.values() and len({column.unit for column in sites}) == 1
    is_site = are_alike and chosen[0] in sites and not is_long and not _names_only_a_quantity(chosen[0])
    return Values(tuple(chosen), "sites" if len(chosen) > 1 or is_site else "one quantity", notes)


def asked_for(columns: list[ValueColumn], header: Header, variable: str, label: str) -> list[ValueColumn]:
    """The columns that --variable names, in its order."""
    by_position = {column.position: column for column in columns}
    names = [name if at in by_position else "" for at, name in enumerate(header.names)]
    # A pattern may be for what the further rows of a header say.
    if "*" in variable and not any(
        pattern_of(part.strip()).fullmatch(name) for part in variable.split(",") for name in names
    ):
        names = [header.words[at] if name else "" for at, name in enumerate(names)]
    is_none = variable.lower() == "none" and "none" not in map(str.lower, names)
    positions = [] if is_none else named_positions(variable, names, "--variable", label, "column of numbers")
    if is_none or not set(positions) <= set(by_position):
        candidates = listing(filter(None, names), _MOST_LISTED)
        raise InputError(f"{label} needs a column of values. Set --variable to one of: {candidates}.")
    return [by_position[at] for at in positions]


def _as_component(column: ValueColumn, letter: str) -> ValueColumn:
    height = column.height_m or stated_height(column.name, {})
    return replace(column, quantity=f"{letter}_{height:.0f}m" if height else letter)


def _names_only_a_quantity(column: ValueColumn) -> bool:
    return bool(column.quantity or _GENERIC.fullmatch(column_key(column.name)))


def _role(column: ValueColumn) -> str:
    return meaning(column.quantity, {"units": column.unit}).role if column.quantity else ""


def _quantity(name: str, height: float | None) -> str:
    """A column's name as a grid's variable would have it, if it is weather or a capacity factor."""
    key = column_key(name)
    if height is None and meaning(key, {}).role:
        return key
    if (own := speed_height(name)) is not None:
        metres = round(own or height or 0)
        return f"wind_speed_{metres}m" if metres else "wind_speed"
    return key if meaning(key, {}).role else sun_quantity(key)


def _telling_unit(column: ValueColumn) -> str:
    """A word for what the unit says of a column that is no wind or solar series."""
    if not is_unit(column.unit) or find_unit(column.unit):
        return ""
    return "price" if re.search(r"eur|gbp|usd|[€£$]", column.unit.lower()) else "pressure"


def _hinted_unit(name: str, explained: str, cells: list[str], header: Header) -> str:
    """In the legend, in brackets or as its last word unless that follows a number; or in a name such as "Gen MW"."""
    hints = [*_IN_BRACKETS.findall(explained), *re.findall(r"(?<=\D )\S+$", explained)]
    if match := _UNIT_AT_END.search(name):
        hints.append(match[match.lastindex or 1])
    # Among other codes, MW is Malawi.
    if re.fullmatch(r"[kMG]Wh?", name) and sum(len(other) == 2 for other in header.names) <= 1:
        hints.append(name)
    hint = next(filter(is_unit, hints), "")
    if (unit := find_unit(hint)) is None:
        return hint
    # Over capacity factors, it would be that of the site's size.
    exceeds_one = any(re.match(r"[2-9]|\d\d|1[.,][1-9]", cell) for cell in cells)
    return unit.name if exceeds_one or unit.kind != "power" else ""
