"""The course of one event, and how both choices of sites fared in it."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from critwin.compute.events import fleet_output
from critwin.errors import InputError
from critwin.export.table import Column
from critwin.figures.events import event_course
from critwin.figures.map_frame import has_map
from critwin.figures.maps import GREY, Marks, choice_map
from critwin.figures.theme import MIN_GAMMA, YIELD
from critwin.siting.tradeoff import Tradeoff
from critwin.study.study import Study
from critwin.study.wording import MIN_GAMMA_SET, YIELD_SET, day_text, hours_text, region_label
from critwin.support.values import percent
from critwin.views.events import shown_fleet
from critwin.views.parts import View, colours_of, site_rows

__all__ = ["one_event_view"]


def one_event_view(study: Study, pairs: Sequence[Tradeoff]) -> View:
    data, region = study.data, study.settings.region
    fleet = shown_fleet(study, pairs)[0]
    events = fleet.events
    if not len(events):
        raise InputError("There is no event to show.")
    time = pd.Timestamp(study.settings.event or pd.Timestamp.max.floor("D"))
    picked = np.flatnonzero((events.start <= time) & (time < events.end))
    at = int(picked[0] if len(picked) else events.hours.argmax())
    during = slice(events.first[at], events.stop[at])
    shares = fleet.down_during(during)
    down = shares >= 0.5
    offered = data.region_sites(region)
    sets = {
        "yield": (YIELD_SET, data.positions(pairs[0].highest_yield.sites), YIELD, "square"),
        "min": (MIN_GAMMA_SET, data.positions(pairs[0].min_gamma.sites), MIN_GAMMA, "circle"),
    }
    lines = {region_label(region): (offered, colours_of(study)[region])} | {
        name: (sites, colour) for name, sites, colour, _ in sets.values()
    }
    view: View = {
        "detail": f"{'' if len(picked) else 'The longest: '}{hours_text(events.hours[at])} from "
        f"{day_text(events.start[at])}, at a mean capacity factor of {percent(events.mean_capacity_factor[at])}.",
        "about": f"event from {events.start[at]:%Y-%m-%d %H:%M} UTC",
        "chart": event_course(*_around(study, during, lines), (events.start[at], events.end[at]), fleet.alpha),
        "down": f"{down[offered].sum():,} of {len(offered):,} sites were down: critical in at least half of the "
        "event’s critical windows.",
    }
    for key, (name, sites, colour, symbol) in sets.items():
        output = percent(float(fleet_output(data, sites, during).mean()))
        view[f"{key}-text"] = (
            f"{name}: {down[sites].sum():,} of {len(sites):,} down; {output} of capacity over the event"
        )
        if has_map(study.whole):
            ids = data.sites.index
            marks = [
                Marks("Chosen, down", list(ids[sites[down[sites]]]), "white", symbol, colour),
                Marks("Chosen, producing", list(ids[sites[~down[sites]]]), colour, symbol),
            ]
            view[f"{key}-map"] = choice_map(data, offered, marks, (shares, "Share of the event spent down", GREY))
        else:
            view[f"{key}-list"] = site_rows(
                data, sites, {}, (Column("State"), np.where(down[sites], "down", "producing").tolist())
            )
    return view


def _around(
    study: Study, during: slice, lines: dict[str, tuple[NDArray[np.intp], str]]
) -> tuple[pd.DatetimeIndex, dict[str, tuple[NDArray[np.float64], str]]]:
    """The times of the event and of a margin around it, and each line's output and colour."""
    data = study.data
    margin = max(round(24 / data.step_hours), (during.stop - during.start) // 4) * data.step
    start, end = data.time[during.start] - margin, data.time[during.stop - 1] + margin
    rows = slice(data.time.searchsorted(start), data.time.searchsorted(end, "right"))
    return data.time[rows], {name: (fleet_output(data, sites, rows), colour) for name, (sites, colour) in lines.items()}
