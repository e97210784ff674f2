"""The course of one event, and how both choices of sites fared in it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from critwin.compute.events import fleet_output
from critwin.errors import InputError
from critwin.export.names import slug
from critwin.export.table import Column, Table
from critwin.figures.events import event_course
from critwin.figures.map_frame import has_map
from critwin.figures.maps import GREY, Marks, choice_map
from critwin.figures.theme import MIN_GAMMA, YIELD, Figure
from critwin.siting.tradeoff import Tradeoff
from critwin.study.settings import SITING_SETTINGS
from critwin.study.study import Study
from critwin.study.wording import MIN_GAMMA_SET, YIELD_SET, day_text, hours_text, region_label
from critwin.support.values import percent
from critwin.views.events import shown_fleet
from critwin.views.exhibits import Caption, Exhibit
from critwin.views.parts import colours_of, site_rows

__all__ = ["OneEventView", "SetInEvent", "one_event_view"]


@dataclass(frozen=True)
class SetInEvent:
    """How one choice of sites fared: on a map or, for data without coordinates, in a table."""

    text: str
    map: Exhibit[Figure] | None = None
    table: Exhibit[Table] | None = None


@dataclass(frozen=True)
class OneEventView:
    detail: str
    chart: Exhibit[Figure]
    down: str
    highest_yield: SetInEvent
    min_gamma: SetInEvent


def one_event_view(study: Study, pairs: Sequence[Tradeoff]) -> OneEventView:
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
    caption = Caption(study, SITING_SETTINGS, f"event from {events.start[at]:%Y-%m-%d %H:%M} UTC")
    by_yield, by_gamma = data.positions(pairs[0].highest_yield.sites), data.positions(pairs[0].min_gamma.sites)

    def fared(name: str, sites: NDArray[np.intp], colour: str, symbol: str) -> SetInEvent:
        output = percent(float(fleet_output(data, sites, during).mean()))
        text = f"{name}: {down[sites].sum():,} of {len(sites):,} down; {output} of capacity over the event"
        title, subject = f"The {slug(name)} sites in one event", f"event-{slug(name)}-sites"
        if not has_map(study.whole):
            states = (Column("State"), np.where(down[sites], "down", "producing").tolist())
            return SetInEvent(text, table=Exhibit(site_rows(data, sites, {}, states), title, subject, caption))
        marks = [
            Marks("Chosen, down", list(data.sites.index[sites[down[sites]]]), "white", symbol, colour),
            Marks("Chosen, producing", list(data.sites.index[sites[~down[sites]]]), colour, symbol),
        ]
        chart = choice_map(data, offered, marks, (shares, "Share of the event spent down", GREY))
        return SetInEvent(text, map=Exhibit(chart, title, subject, caption))

    lines = {
        region_label(region): (offered, colours_of(study)[region]),
        YIELD_SET: (by_yield, YIELD),
        MIN_GAMMA_SET: (by_gamma, MIN_GAMMA),
    }
    course = event_course(*_around(study, during, lines), (events.start[at], events.end[at]), fleet.alpha)
    return OneEventView(
        f"{'' if len(picked) else 'The longest: '}{hours_text(events.hours[at])} from "
        f"{day_text(events.start[at])}, at a mean capacity factor of {percent(events.mean_capacity_factor[at])}.",
        Exhibit(course, "Output during one event", "one-event", caption),
        f"{down[offered].sum():,} of {len(offered):,} sites were down: critical in at least half of the "
        "event’s critical windows.",
        fared(YIELD_SET, by_yield, YIELD, "square"),
        fared(MIN_GAMMA_SET, by_gamma, MIN_GAMMA, "circle"),
    )


def _around(
    study: Study, during: slice, lines: dict[str, tuple[NDArray[np.intp], str]]
) -> tuple[pd.DatetimeIndex, dict[str, tuple[NDArray[np.float64], str]]]:
    """The times of the event and of a margin around it, and each line's output and colour."""
    data = study.data
    margin = max(round(24 / data.step_hours), (during.stop - during.start) // 4) * data.step
    start, end = data.time[during.start] - margin, data.time[during.stop - 1] + margin
    rows = slice(data.time.searchsorted(start), data.time.searchsorted(end, "right"))
    return data.time[rows], {name: (fleet_output(data, sites, rows), colour) for name, (sites, colour) in lines.items()}
