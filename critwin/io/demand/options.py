"""The settings for reading a demand. The command line makes a flag of each, so this imports nothing heavy."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from critwin.errors import InputError
from critwin.io.options import READ_OPTIONS, ReadOptions
from critwin.io.units import UNITS, find_unit
from critwin.support.options import Option, flag, switch

__all__ = ["DEMAND", "DEMAND_OPTIONS", "DEMAND_TABLE", "DemandOptions", "in_demand_words", "speaking_of_demand"]

DEMAND, DEMAND_TABLE = "Demand", "Demand: rows, columns and dates"
_UNIT_NAMES = tuple(unit.name for unit in UNITS if unit.kind in ("power", "energy"))
_OF_ANY_TABLE = (
    "where",
    "sheet",
    "header_row",
    "time_column",
    "date_order",
    "time_convention",
    "start",
    "step",
    "decimal",
    "encoding",
    "missing",
    "scale",
)
_DEMAND_NAMES = {
    "variable": "demand_column",
    "unit": "demand_unit",
    "timezone": "demand_timezone",
    "site_column": "demand_area_column",
    **{name: f"demand_{name}" for name in _OF_ANY_TABLE},
}
"""For each option of the table reader, the one that stands for it."""


def _unit_name(value: Any) -> str:
    unit = find_unit(str(value))
    return unit.name if unit else str(value)


def _like(name: str, section: str, label: str = "", **changes: Any) -> Option:
    """An option of the table reader, for the demand's table."""
    usual = READ_OPTIONS[name]
    label = f"Demand {label or usual.label.lower()}"
    changes = {"help": f"as {flag(name)}"} | changes
    return replace(usual, name=_DEMAND_NAMES[name], section=section, label=label, **changes)


DEMAND_OPTIONS = {
    option.name: option
    for option in (
        _like(
            "variable",
            DEMAND,
            "columns",
            help="the columns to add up: names, patterns such as *load*, or #3 (default: all that are demand)",
        ),
        _like("unit", DEMAND, parse=_unit_name, choices=_UNIT_NAMES, help="default: the header's, or else MW"),
        _like("timezone", DEMAND, help=READ_OPTIONS["timezone"].help),
        Option(
            False,
            switch,
            help="fill the time that the demand does not cover from its own years, by calendar date",
            section=DEMAND,
            label="Repeat the demand",
            name="repeat_demand",
        ),
        _like("site_column", DEMAND_TABLE, "area columns", help="the column that names each row's area, or none"),
        *(_like(name, DEMAND_TABLE, "rows" if name == "where" else "") for name in _OF_ANY_TABLE),
    )
}


@dataclass(frozen=True)
class DemandOptions:
    table: ReadOptions
    """As the table reader takes them."""
    repeats: bool

    @classmethod
    def from_keywords(cls, keywords: Mapping[str, Any]) -> "DemandOptions":
        """From those that are `DEMAND_OPTIONS`."""
        if (unit := keywords.get("demand_unit")) is not None:
            DEMAND_OPTIONS["demand_unit"].read(unit, "--demand-unit")
        with speaking_of_demand():
            table = ReadOptions.from_keywords({name: keywords.get(own) for name, own in _DEMAND_NAMES.items()})
        repeats = keywords.get("repeat_demand")
        return cls(table, repeats is not None and DEMAND_OPTIONS["repeat_demand"].read(repeats, "--repeat-demand"))

    def table_flags(self) -> list[str]:
        """Those that were given."""
        return [flag(_DEMAND_NAMES[name]) for name in self.table.changed()]


def in_demand_words(message: str) -> str:
    """A message of the table reader, with the demand's flags for those that it mentions."""
    own = {flag(name): flag(demand_name) for name, demand_name in _DEMAND_NAMES.items()}
    return re.sub(r"(?<![\w-])--[a-z][a-z-]*", lambda named: own.get(named[0], named[0]), message)


@contextmanager
def speaking_of_demand() -> Iterator[None]:
    try:
        yield
    except InputError as mistake:
        raise InputError(in_demand_words(str(mistake))) from None
