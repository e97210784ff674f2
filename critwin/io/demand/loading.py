"""From whatever a user gives as a demand to a data set that has it."""

import os
import re
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from decimal import Decimal
from itertools import pairwise
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from critwin.dataset import Dataset, Demand
from critwin.errors import InputError
from critwin.io.demand.aligning import aligned, step_bounds
from critwin.io.demand.intervals import Intervals, at_second
from critwin.io.demand.options import DemandOptions, in_demand_words, speaking_of_demand
from critwin.io.demand.tables import TableDemand, read_demand_table
from critwin.io.files.finding import Finder
from critwin.io.files.opening import first_bytes, holds_arrays, user_path
from critwin.io.options import ReadOptions
from critwin.io.source import moment
from critwin.io.tables.opening import is_table, typed_table
from critwin.io.tables.sources import open_table
from critwin.support.progress import Progress
from critwin.support.values import as_flat_demand, counted, listing

__all__ = ["GivenDemand", "with_joined_demand"]

_LOOKS_FLAT = re.compile(r"[+-]?[\d.,' ]*(e[+-]?\d+)? ?[a-z]?(wh?)?|nan|inf", re.IGNORECASE)
_PREFIX = "Demand: "


class GivenDemand:
    """It is read at once, so that a fault in it shows before the weather is converted."""

    def __init__(self, given: Any, options: DemandOptions, progress: Progress) -> None:
        self._repeats = options.repeats
        self._content: Demand | float | list[TableDemand] | None = None
        if isinstance(given, list | tuple) and len(given) == 1 and isinstance(given[0], str):
            given = given[0]  # As the command line gives it.
        if given is None:
            _refuse([*options.table_flags(), *(["--repeat-demand"] if options.repeats else [])])
        elif isinstance(given, Demand):
            _refuse(options.table_flags())
            self._content = given
        elif _is_flat(given):
            self._content = as_flat_demand(given)
            _refuse(options.table_flags())
        else:
            with speaking_of_demand():
                self._content = _tables(given, options.table, progress)

    def added_to(self, data: Dataset) -> Dataset:
        """The data set with this demand, in place of any that it has."""
        if self._content is None:
            return data
        if isinstance(self._content, float):
            return data.with_demand(Demand.flat(self._content, data.n_steps))
        if isinstance(self._content, Demand):
            return data.with_demand(_checked(self._content, data))
        name = listing((table.label for table in self._content), 2).replace("The demand's ", "a pandas ")
        demand = aligned(_in_a_row(self._content), name, data, self._repeats)
        notes = [in_demand_words(note) for table in self._content for note in table.notes]
        notes += [*demand.notes, *_level_notes(demand)]
        return data.with_demand(_checked(replace(demand, notes=_marked(notes)), data))


def with_joined_demand(joined: Dataset, parts: Sequence[Dataset]) -> Dataset:
    """A data set that was joined from the `parts` gets their demands, unless these disagree."""
    demands = [(part, part.demand) for part in parts if part.demand]
    if not demands:
        return joined
    own_notes = [note for _, demand in demands for note in demand.notes]
    name = listing(dict.fromkeys(demand.name for _, demand in demands), 2)
    mw = np.full(joined.n_steps, np.nan)
    for part, demand in demands:
        own = Intervals(*step_bounds(part), demand.mw).mean_over(*step_bounds(joined))
        if (np.abs(own - mw) > 0).any():
            note = "The joined data sets differed in their demand, so none of theirs was kept."
            return replace(joined, provenance=replace(joined.provenance, notes=(*joined.provenance.notes, note)))
        mw = np.fmax(mw, own)
    # What was counted in a part no longer holds for the whole.
    notes = [f"It is that of the joined data sets, and is missing in {counted(int(np.isnan(mw).sum()), 'step')}."]
    is_same_time = all(part.time.equals(joined.time) for part, _ in demands)
    return joined.with_demand(
        Demand(
            mw,
            name,
            synthetic=any(demand.synthetic for _, demand in demands),
            repeated=listing(dict.fromkeys(demand.repeated for _, demand in demands if demand.repeated)),
            notes=tuple(dict.fromkeys(own_notes)) if is_same_time else _marked(notes),
        )
    )


def _refuse(flags: list[str]) -> None:
    if flags:
        raise InputError(f"{listing(flags)} can only be used on a table of demand. Give one with --demand.")


def _is_flat(given: object) -> bool:
    if isinstance(given, str):
        return bool(_LOOKS_FLAT.fullmatch(given.strip())) and not os.path.isfile(given)  # noqa: PTH113
    return isinstance(given, Real | Decimal)


def _tables(given: Any, options: ReadOptions, progress: Progress) -> list[TableDemand]:
    if isinstance(given, pd.Series | pd.DataFrame):
        kind = "Series" if isinstance(given, pd.Series) else "DataFrame"
        table = typed_table(iter([_flat_frame(given)]), f"The demand's {kind}", f"pandas {kind}")
        return [read_demand_table(table, options, progress)]
    named = given if isinstance(given, list | tuple) else [given]
    if not named or not all(isinstance(each, str | os.PathLike) for each in named):
        raise InputError(
            f"A demand cannot be a {type(given).__name__} like this one. Give a path, a number of MW, or a pandas "
            "Series or DataFrame with times."
        )
    with ExitStack() as stack:
        finder = Finder(stack, progress, options=options)
        tables = [_file(path, options, progress) for each in named for path in finder.files(user_path(each))]
    return [replace(tables[0], notes=[*finder.notes, *tables[0].notes]), *tables[1:]]


def _flat_frame(given: pd.Series | pd.DataFrame) -> pd.DataFrame:
    frame = given.to_frame("demand" if given.name is None else given.name) if isinstance(given, pd.Series) else given
    if frame.columns.nlevels > 1:
        frame = frame.set_axis([" ".join(map(str, levels)) for levels in frame.columns], axis=1)
    return frame


def _file(path: Path, options: ReadOptions, progress: Progress) -> TableDemand:
    if holds_arrays(path) or not is_table(first_bytes(path)):
        raise InputError(f"{path.name} is not a table. Save the demand as CSV, Excel or Parquet.")
    with open_table(path, options, progress) as table:
        return read_demand_table(table, options, progress)


def _in_a_row(tables: list[TableDemand]) -> Intervals:
    """Files of one demand, each for a period of its own. They may repeat each other's rows."""
    for before, table in pairwise(tables):
        if (len(table.parts) > 1 and set(table.parts) != set(before.parts)) or len(table.parts) != len(before.parts):
            raise InputError(
                f"{before.label} has the demand of {listing(before.parts)}, but {table.label} that of "
                f"{listing(table.parts)}. Choose the same in both with --demand-column or --demand-where."
            )
    rows = pd.concat(pd.DataFrame(vars(table.intervals)).assign(label=table.label) for table in tables).dropna()
    if rows.empty:
        raise InputError(
            f"{tables[0].label} has no time at which all of {listing(tables[0].parts)} have a value. "
            "Choose among them with --demand-column or --demand-where."
        )
    rows = rows.drop_duplicates(["starts", "ends", "mw"]).sort_values("starts", kind="stable")
    series = Intervals(*(rows[name].to_numpy() for name in ("starts", "ends", "mw")))
    if (clashes := np.flatnonzero(series.starts[1:] < series.ends[:-1])).size:
        first, second = rows["label"].iloc[clashes[0] : clashes[0] + 2]
        raise InputError(
            f"{first} and {second} give different demands for {moment(at_second(series.starts[clashes[0] + 1]))} UTC. "
            "Give one file for each period; to add up areas, make them columns of one table."
        )
    return series


def _level_notes(demand: Demand) -> list[str]:
    notes = []
    if zeros := int(np.count_nonzero(demand.mw == 0)):
        notes.append(f"It is 0 in {counted(zeros, 'step')}; if 0 stands for no value, set --demand-missing 0.")
    if np.nanmax(demand.mw) <= 1:
        notes.append("It never exceeds 1 MW; if it is a profile, set --demand-scale to the MW that 1 stands for.")
    return notes


def _marked(notes: list[str]) -> tuple[str, ...]:
    """The notes with a prefix, since they will stand among the weather's."""
    return tuple(_PREFIX + note for note in dict.fromkeys(notes))


def _checked(demand: Demand, data: Dataset) -> Demand:
    mw = np.asarray(demand.mw, np.float64)
    if mw.shape != (data.n_steps,):
        raise InputError(
            f"The demand has {counted(mw.size, 'value')}, and the data set {counted(data.n_steps, 'time step')}. "
            "Give it as a pandas Series with times, so that it can be aligned."
        )
    if ((mw < 0) | np.isinf(mw)).any():
        raise InputError(f"The demand, {demand.name}, has negative or infinite values. Correct them, or make them NaN.")
    if not (mw > 0).any():
        raise InputError(
            f"The demand, {demand.name}, is 0 or missing in every time step. Check the file, and --demand-column."
        )
    return demand if mw is demand.mw else replace(demand, mw=mw)
