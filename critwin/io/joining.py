"""Several sources as one: along time where they have the same sites, side by side where they have others."""

from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd

from critwin.errors import InputError
from critwin.io.source import Block, Rows, Source, moment
from critwin.io.time_axis import duration, in_order, time_step
from critwin.values import listing

__all__ = ["joined"]


def joined(sources: list[Source]) -> Source:
    """One source in time order, from sources whose units are settled."""
    groups: dict[frozenset[str], list[Source]] = {}
    for source in sources:
        groups.setdefault(frozenset(source.sites.index), []).append(source)
    series = [in_order(group[0] if len(group) == 1 else _along_time(group)) for group in groups.values()]
    return series[0] if len(series) == 1 else _side_by_side(series)


def _merged(sources: list[Source], **own: Any) -> Source:
    origins = {source.origin for source in sources}
    return replace(
        sources[0],
        label=listing((source.label for source in sources), 3),
        origin=origins.pop().removesuffix("s") + "s" if len(origins) == 1 else "several sources",
        files=tuple(name for source in sources for name in source.files),
        notes=tuple(note for source in sources for note in source.notes),
        synthetic=any(source.synthetic for source in sources),
        **own,
    )


def _along_time(sources: list[Source]) -> Source:
    first = sources[0]
    columns = [source.sites.index.get_indexer(first.sites.index) for source in sources]
    for source, order in zip(sources, columns, strict=True):
        for unit, position in zip(first.units, order, strict=True):
            if source.units[position] != unit:
                raise InputError(
                    f"{first.label} ({unit}) and {source.label} ({source.units[position]}) have the same "
                    "sites in different units. Load one of them or, if the unit is the same, set --unit."
                )
        heights = [each.sites.reindex(first.sites.index, columns=["height_m"]) for each in (first, source)]
        if not heights[0].equals(heights[1]):
            raise InputError(
                f"{first.label} and {source.label} have the same sites at different heights. Load only one."
            )
    lengths = [len(source.time) for source in sources]
    owner = np.repeat(np.arange(len(sources)), lengths)
    position = np.concatenate([np.arange(length) for length in lengths])

    def read(rows: Rows) -> Block:
        block = np.empty((len(owner[rows]), len(first.sites)))
        for index in np.unique(owner[rows]):
            own = owner[rows] == index
            block[own] = sources[index].take(position[rows][own])[:, columns[index]]
        return block

    return _merged(sources, time=first.time.append([source.time for source in sources[1:]]), read=read)


def _side_by_side(sources: list[Source]) -> Source:
    sites = pd.concat([source.sites for source in sources])
    if sites.index.has_duplicates:
        shared = sites.index[sites.index.duplicated()][0]
        owners = listing(source.label for source in sources if shared in source.sites.index)
        raise InputError(
            f"{owners} share some sites, such as {shared}, but not all. Files join along time if they "
            "have the same sites, and side by side if they have none in common."
        )
    steps = [time_step(source) for source in sources]
    if len(set(steps)) > 1:
        each = listing(f"{source.label} {duration(step)}" for source, step in zip(sources, steps, strict=True))
        raise InputError(f"The time steps differ: {each}. Resample to one step.")
    start, end = max(source.time[0] for source in sources), min(source.time[-1] for source in sources)
    if start >= end:
        each = listing(f"{source.label} {moment(source.time[0])} to {moment(source.time[-1])}" for source in sources)
        raise InputError(f"The files have different sites and no period in common: {each}. Use files that overlap.")
    every = pd.DatetimeIndex(reduce(np.union1d, [source.time.to_numpy() for source in sources]))
    time = every[(every >= start) & (every <= end)]
    if ((time - start) % steps[0] != pd.Timedelta(0)).any():
        raise InputError(
            f"The times of {listing(source.label for source in sources)} fall between each other. "
            "Resample to the same times."
        )
    aligned = [source.on_axis(time, source.time.get_indexer(time)) for source in sources]
    whole = _merged(
        sources,
        time=time,
        sites=sites,
        units=tuple(unit for source in sources for unit in source.units),
        read=lambda rows: np.hstack([source.read(rows) for source in aligned]),
    )
    if len(time) == len(every):
        return whole
    return whole.noting(f"Only the files' common period was kept: {moment(start)} to {moment(end)}.")
