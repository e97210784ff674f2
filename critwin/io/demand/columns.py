"""A demand table's columns and rows, chosen where the table reader would choose sites, and their units."""

import re
from dataclasses import replace

import pandas as pd

from critwin.errors import InputError
from critwin.io.demand.choosing import choose_demand, says_demand
from critwin.io.options import ReadOptions
from critwin.io.tables.reading import Header, Reading, ValueColumn
from critwin.io.tables.site_columns import is_sure_id
from critwin.io.tables.value_columns import Values, asked_for
from critwin.io.units import find_unit
from critwin.support.values import listing

__all__ = ["demand_columns", "demand_rows"]

_UNIT_WORD = re.compile(r"(?<![^\W_])(?:[kmgt]wh?|[km]va|万kwh?)(?![^\W_])|(?<=[(\[])wh?(?=[)\]])", re.IGNORECASE)
_UNIT_AT_END = re.compile(r"(?<=[a-z])[kMG]Wh?$")
_YEAR = re.compile(r"(\D*)(?:19|20)\d\d")
_MOST_LISTED = 30


def demand_columns(
    columns: list[ValueColumn], header: Header, is_long: bool, options: ReadOptions, label: str
) -> Values:
    """Which of the columns of numbers are demand. Each gets the unit that the option or its header states."""
    if not columns:
        raise InputError(f"{label} has no column of numbers. It needs a column of times, and one of demand.")
    columns = [replace(column, unit=_unit_of(column, header), part=None) for column in columns]
    notes = []
    if options.variable:
        chosen = asked_for(columns, header, options.variable, label)
    else:
        chosen = _likely(columns, header, label)
        if len(chosen) < len(columns):
            others = listing((column.name for column in columns if column not in chosen), 10)
            taken = listing(column.name for column in chosen)
            notes.append(f"Took {taken}, and left out {others}; to choose otherwise, set --variable.")
    return Values(tuple(replace(column, unit=options.unit or column.unit) for column in chosen), "sites", tuple(notes))


def demand_rows(
    cells: pd.DataFrame, telling: list[int], reading: Reading, options: ReadOptions
) -> tuple[pd.DataFrame, list[str]]:
    """The `ChooseRows` that keeps the demand, where a table has a row for each area or for each quantity."""
    notes, names = [], reading.header.names
    open_columns = [at for at in telling if at not in reading.sites.where]
    for at in open_columns:
        if len(labels := list(cells[at].unique())) == 1:
            continue
        if is_sure_id(names[at]):  # A substation may be called Price.
            kept = [label for label in labels if label.lower() == "total"] or labels
        elif (choice := choose_demand(labels)).is_clear:
            kept = [labels[position] for position in choice.kept]
        else:
            raise InputError(
                f"{reading.label} has rows for {listing(labels, _MOST_LISTED)}, {_doubt(bool(choice.kept))}. "
                f'Choose with --where, as in --where "{names[at]}={labels[choice.kept[0] if choice.kept else 0]}".'
            )
        if len(kept) < len(labels):
            cells = cells[cells[at].isin(kept)]
            notes.append(f"Took only the rows whose {names[at]} is {listing(kept)}; to choose otherwise, set --where.")
    varying = [at for at in open_columns if cells[at].nunique() > 1]
    if len(varying) > 1 and not options.site_column:
        raise InputError(
            f"{reading.label} has a row for each {listing(names[at] for at in varying)}, which may overlap. Choose "
            "rows with --where or, to add them all up, name these columns with --site-column."
        )
    return cells.copy(), notes


def _stated_unit(name: str) -> str:
    """As in "load_gw" or "Load (W)"."""
    found = _UNIT_WORD.findall(name) or _UNIT_AT_END.findall(name)
    return found[-1] if found else ""


def _unit_of(column: ValueColumn, header: Header) -> str:
    name = header.names[column.position]
    is_country = len(name) == 2 and sum(len(other) == 2 for other in header.names) > 1  # GW is Guinea-Bissau.
    return column.unit or ("" if is_country else _stated_unit(name))


def _likely(columns: list[ValueColumn], header: Header, label: str) -> list[ValueColumn]:
    labels = [header.words[column.position] or column.name for column in columns]
    # Whatever its name, a column in °C or in euros is no demand.
    fitting = [at for at, column in enumerate(columns) if _may_be_demand(column.unit) or says_demand(labels[at])]
    choice = choose_demand([labels[at] for at in fitting])
    chosen = [columns[fitting[at]] for at in choice.kept]
    only_some_have_units = len({bool(column.unit) for column in chosen}) > 1
    if choice.is_clear and not only_some_have_units and not _are_versions(chosen):
        return chosen
    names = listing((header.names[column.position] for column in columns), _MOST_LISTED)
    raise InputError(
        f"{label} has {names}, {_doubt(bool(chosen))}. Name the column, or those to add up, with --variable."
    )


def _doubt(has_candidates: bool) -> str:
    return "which need not add up to the demand" if has_candidates else "but nothing that is clearly demand"


def _may_be_demand(unit: str) -> bool:
    known = find_unit(unit)
    return not unit or bool(_UNIT_WORD.fullmatch(unit)) or bool(known and known.kind in ("power", "energy"))


def _are_versions(columns: list[ValueColumn]) -> bool:
    """Whether they have one name, or stand for weather years."""
    names = [_YEAR.sub(r"\1year", column.name) if _YEAR.fullmatch(column.name) else column.name for column in columns]
    return len(set(names)) < len(names)
