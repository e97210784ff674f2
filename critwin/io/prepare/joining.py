"""Several sources as one: along time where they have the same sites, side by side where they have others."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from critwin.errors import InputError
from critwin.io.limits import check_padding
from critwin.io.prepare.regions import ON_GRID
from critwin.io.prepare.time_axis import duration, in_order, time_step
from critwin.io.source import Block, Rows, Source, moment
from critwin.support.values import counted, listing

__all__ = ["along_time", "by_sites", "merged", "side_by_side"]

_LONGEST_SAMPLING = pd.Timedelta(hours=6)  # One value in a longer step no longer stands for a day's course.
_MOST_VALUES_PER_GIVEN = 100


def by_sites(sources: list[Source]) -> list[Source]:
    """A source in time order for each set of sites, from sources whose units are settled."""
    groups: dict[frozenset[str], list[Source]] = {}
    for source in sources:
        groups.setdefault(frozenset(source.sites.index), []).append(source)
    return [along_time(group) for group in groups.values()]


def merged(sources: list[Source], **own: Any) -> Source:
    """The first source with what all say of their origin, and the fields in `own`."""
    origins = {source.origin.removesuffix("s") for source in sources}
    paths = tuple(dict.fromkeys(path for source in sources for path in source.paths))
    labels = dict.fromkeys(source.label for source in sources)
    origin = sources[0].origin if len(labels) == 1 else f"{min(origins)}s"
    return replace(
        sources[0],
        label=listing(labels, 3),
        origin=origin if len(origins) == 1 else "several sources",
        files=tuple(dict.fromkeys(name for source in sources for name in source.files)),
        paths=paths,
        notes=tuple(dict.fromkeys(note for source in sources for note in source.notes)),
        synthetic=any(source.synthetic for source in sources),
        readings={label: words for source in sources for label, words in source.readings.items()},
        lacks_leap_days=any(source.lacks_leap_days for source in sources),
        times_end_steps=all(source.times_end_steps for source in sources),
        **own,
    )


def along_time(sources: list[Source]) -> Source:
    """Sources of the same sites as one in time order. Overlaps must agree, and fill each other's gaps."""
    sources = [in_order(source) for source in sources]
    if len(sources) == 1:
        return sources[0]
    first = sources[0]
    columns = [_columns(first, source) for source in sources]
    time = pd.DatetimeIndex(np.unique(np.concatenate([source.time.to_numpy() for source in sources])))
    at = [time.get_indexer(source.time) for source in sources]

    def read(parts: list[Source], rows: Rows) -> Block:
        wanted = np.arange(len(time))[rows]
        block: Block = np.full((len(wanted), len(first.sites)), np.nan, np.float32)
        owner, low, high = np.full(len(wanted), -1), wanted.min(), wanted.max()
        for index, (source, own) in enumerate(zip(parts, at, strict=True)):
            if own[-1] < low or own[0] > high:
                continue
            position = np.minimum(np.searchsorted(own, wanted), len(own) - 1)
            if not len(here := np.flatnonzero(own[position] == wanted)):
                continue
            values = source.take(position[here])[:, columns[index]]
            block = block.astype(np.result_type(block, values), copy=False)
            if (owner[here] >= 0).any():
                earlier = block[here]
                if (differing := abs(earlier - values) > max(source.tolerance, first.tolerance)).any():
                    row, site = np.argwhere(differing)[0]
                    raise InputError(
                        f"{merged([sources[owner[here][row]], source]).label}: {moment(time[wanted[here][row]])} "
                        f"occurs twice with different values ({earlier[row, site]:g} and {values[row, site]:g} at "
                        f"site {first.sites.index[site]}). Load only one version of each time."
                    )
                values = np.where(np.isnan(earlier), values, earlier)
            block[here], owner[here] = values, index
        return block

    companions = {name: partial(read, parts) for name, parts in _companions(sources).items()}
    whole = merged(sources, time=time, read=partial(read, sources), companions=companions)
    by_file: dict[object, NDArray[np.intp]] = {}
    for source, own in zip(sources, at, strict=True):
        key = source.paths or source.label
        by_file[key] = np.union1d(by_file.get(key, own), own)
    if repeats := sum(map(len, by_file.values())) - len(time):
        return whole.noting(f"The files overlap in {counted(repeats, 'time step')}; each time was counted once.")
    return whole


def _companions(sources: list[Source]) -> dict[str, list[Source]]:
    """Each companion that any of the sources has, for every one of them."""
    names = dict.fromkeys(name for source in sources for name in source.companions)
    return {name: [source.companion(name) for source in sources] for name in names}


def _columns(first: Source, source: Source) -> NDArray[np.intp] | slice:
    """Where `source` has the sites of `first`, given that it measures the same there."""
    if source.sites is first.sites and source.units == first.units:
        return slice(None)
    order = source.sites.index.get_indexer(first.sites.index)
    for unit, position in zip(first.units, order, strict=True):
        if source.units[position] != unit:
            raise InputError(
                f"{first.label} ({unit}) and {source.label} ({source.units[position]}) have the same "
                "sites in different units. Load one of them or, if the unit is the same, set --unit."
            )
    for column, what in (("height_m", "at different heights"), ("sun_offset_h", "with different kinds of time stamp")):
        one, other = (each.sites.reindex(first.sites.index, columns=[column]).astype(float) for each in (first, source))
        if not one.equals(other):
            raise InputError(f"{first.label} and {source.label} have the same sites {what}. Load only one.")
    return order


def side_by_side(sources: list[Source]) -> Source:
    """Sources of different sites, each in time order, as one on their common times."""
    if len(sources) == 1:
        return sources[0]
    sources = _without_shared_cells(sources)
    sites = pd.concat([source.sites for source in sources])
    if sites.index.has_duplicates:
        shared = sites.index[sites.index.duplicated()][0]
        owners = listing(source.label for source in sources if shared in source.sites.index)
        raise InputError(
            f"{owners} share some sites, such as {shared}, but not all. Files join along time if they "
            "have the same sites, and side by side if they have none in common."
        )
    time, notes = _common_times(sources)
    _check_overlap(sources, len(time))
    aligned = [source.on_axis(time, source.time.get_indexer(time)) for source in sources if len(source.sites)]

    def read(parts: list[Source], rows: Rows) -> Block:
        return np.hstack([part.read(rows) for part in parts])

    return merged(
        sources,
        time=time,
        sites=sites,
        units=tuple(unit for source in sources for unit in source.units),
        read=partial(read, aligned),
        companions={name: partial(read, parts) for name, parts in _companions(aligned).items()},
    ).noting(*notes)


def _check_overlap(sources: list[Source], n_steps: int) -> None:
    """Each source is padded to the times of all."""
    sparsest = max(sources, key=lambda source: len(source.sites) * (n_steps - len(source.time)))
    check_padding(
        n_steps * sum(len(source.sites) for source in sources),
        sum(len(source.sites) * len(source.time) for source in sources),
        _MOST_VALUES_PER_GIVEN,
        f"The join of {listing((source.label for source in sources), 3)}",
        f"Few times are shared: {sparsest.label} has {len(sparsest.time):,} of the {n_steps:,}. "
        "Check it for a stray date, load only files that cover the same times",
    )


def _without_shared_cells(sources: list[Source]) -> list[Source]:
    """Downloads of neighbouring areas share an edge, whose cells stay with the first."""
    seen, distinct = set[str](), []
    for source in sources:
        if ON_GRID in source.sites:
            shared = source.sites.index.isin(seen)
            seen.update(source.sites.index)
            if shared.any():
                note = (
                    f"{source.label} shares {counted(int(shared.sum()), 'cell')} with an earlier grid, which kept them."
                )
                source = source.keeping(~shared).noting(note)
        distinct.append(source)
    return distinct


def _common_times(sources: list[Source]) -> tuple[pd.DatetimeIndex, list[str]]:
    steps = [time_step(source) for source in sources]
    step, notes = max(steps), []
    if len(set(steps)) > 1:
        each = listing(f"{source.label} {duration(own)}" for source, own in zip(sources, steps, strict=True))
        if step > _LONGEST_SAMPLING or any(step % own for own in steps):
            raise InputError(f"The time steps differ: {each}. Resample to one step.")
        notes.append(f"The time steps differ ({each}), so only the common times, every {duration(step)}, were kept.")
    start, end = max(source.time[0] for source in sources), min(source.time[-1] for source in sources)
    if start >= end:
        each = listing(f"{source.label} {moment(source.time[0])} to {moment(source.time[-1])}" for source in sources)
        raise InputError(
            f"The files have different sites and no period in common: {each}. Use files that overlap "
            "or, for grids of different extent, keep the same cells of each with --box."
        )
    anchor = sources[steps.index(step)].time[0]
    if any((source.time[0] - anchor) % own for source, own in zip(sources, steps, strict=True)):
        raise InputError(
            f"The times of {listing(source.label for source in sources)} fall between each other. "
            "Resample to the same times."
        )
    every = pd.DatetimeIndex(np.unique(np.concatenate([source.time.to_numpy() for source in sources])))
    every = every[(every - anchor) % step == pd.Timedelta(0)]
    time = every[(every >= start) & (every <= end)]
    if len(time) < len(every):
        notes.append(f"Only the files' common period was kept: {moment(start)} to {moment(end)}.")
    return time, notes
