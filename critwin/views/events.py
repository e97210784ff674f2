"""When a set of sites was low together and for how long, and the course of one such event."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from critwin.compute.events import Events, fleet_output
from critwin.compute.seasons import months_of
from critwin.dataset import Dataset
from critwin.errors import InputError
from critwin.export.names import slug
from critwin.export.tables import Column, Table, number_column, share_column
from critwin.figures.choice_maps import Marks, choice_map
from critwin.figures.events import event_calendar, event_course, event_keys, return_periods
from critwin.figures.maps import GREY, has_map
from critwin.figures.theme import MIN_GAMMA, MUTED, YIELD, Figure
from critwin.siting.tradeoff import Tradeoff
from critwin.study.fleet import Fleet
from critwin.study.periods import months_text
from critwin.study.settings import FLEET_SETTINGS, SITING_SETTINGS
from critwin.study.study import Study
from critwin.study.usual_weather import fleet_notice
from critwin.study.wording import (
    MIN_GAMMA_SET,
    YIELD_SET,
    critical_when,
    day_text,
    hours_text,
    left_out_sentence,
    potential_note,
    region_label,
    sentences,
    sites_text,
    windows_text,
)
from critwin.support.values import counted, percent
from critwin.views.parts import Action, Caption, Exhibit, colours_of, region_choices, site_rows

__all__ = [
    "EVENTS_EXPLAINED",
    "EventsView",
    "OneEventView",
    "SetInEvent",
    "events_sentence",
    "events_table",
    "events_view",
    "needs_choice",
    "one_event_view",
]

EVENTS_EXPLAINED = (
    "The deficit is the energy by which the sites’ mean output fell short of their threshold, in full-load hours. "
    "An event that touches a gap, a cut or an end of the record lasted at least (≥) so long."
)
_MANY_CUT = 0.1
_SETS = {
    "yield": (YIELD_SET, "the highest-yield sites", YIELD),
    "min-gamma": (MIN_GAMMA_SET, "the complementary sites", MIN_GAMMA),
}


@dataclass(frozen=True)
class EventsView:
    answer: str
    detail: str
    notice: str
    sets: list[Action]
    calendar: Exhibit[Figure]
    returns: Exhibit[Figure] | None
    """None if there is no event."""
    table: Exhibit[Table]


def needs_choice(study: Study) -> bool:
    return study.settings.of in _SETS


def shown_fleet(study: Study, pairs: Sequence[Tradeoff]) -> tuple[Fleet, str, str]:
    """The sites whose events are shown, what a sentence calls them, and their colour."""
    region, of = study.settings.region, study.settings.of
    if of not in _SETS:
        return Fleet.of_region(study, region), sites_text(region), colours_of(study)[region]
    result = pairs[0].highest_yield if of == "yield" else pairs[0].min_gamma
    return Fleet.of_sites(study, result.sites), *_SETS[of][1:]


def events_view(study: Study, pairs: Sequence[Tradeoff]) -> EventsView:
    fleet, sites, colour = shown_fleet(study, pairs)
    events, of = fleet.events, study.settings.of
    sets = [Action(label, {"of": name}, name == of) for name, (label, *_) in _SETS.items()]
    caption = Caption(study, FLEET_SETTINGS, windows=fleet.windows)
    if needs_choice(study):
        caption = Caption(study, SITING_SETTINGS, f"events of {sites}", fleet.windows)
    calendar = event_calendar(study.data, events, fleet.windows.covered, colour)
    gaps = "Their own gaps and the demand’s" if fleet.windows.without_demand.any() else "Their own gaps"
    returns = None
    if len(events):
        returns = Exhibit(return_periods(events, colour), "How rare long events are", "return-periods", caption)
    return EventsView(
        events_sentence(fleet, sites),
        sentences(
            f"An event is an unbroken run of {windows_text(study.settings)} in which "
            f"{critical_when(study, len(fleet.sites), 'these sites')}.",
            f"{gaps} leave out {counted(fleet.windows.left_out, 'window')}." if fleet.windows.left_out else "",
            potential_note(study),
        ),
        fleet_notice(fleet, sites),
        [*region_choices(study, {"of": "region"}, pressed=of == "region"), *sets],
        Exhibit(calendar, "When events fall", "event-calendar", caption),
        returns,
        Exhibit(events_table(events), "Events, the longest first", "events", caption),
    )


def events_sentence(fleet: Fleet, sites: str) -> str:
    events, subject = fleet.events, sites[0].upper() + sites[1:] if sites.startswith("the ") else sites
    left_out = left_out_sentence(fleet.windows)
    if not len(events):
        return sentences(f"{subject} had no event. A higher α, a lower β or a shorter δ may find some.", left_out)
    longest = int(events.hours.argmax())
    rate, months = len(events) / events.record_years, months_of(fleet.season)
    season = f" in {months_text(months)}" if 0 < len(months) < 12 else ""
    often = ""
    if events.record_years > 1.5:
        often = f", about {rate:,.{0 if rate > 9.5 else 1}f} {'per judged' if fleet.windows.left_out else 'a'} year"
        if fleet.windows.left_out and events.at_least.mean() > _MANY_CUT:
            often += f"; gaps cut {events.at_least.sum():,} of them, which can inflate that"
    return sentences(
        f"{subject} had {counted(len(events), 'event')}{season}{often}.",
        f"{'The longest' if len(events) > 1 else 'It'} lasted {_duration(events, longest)}, "
        f"from {day_text(events.start[longest])}.",
        left_out,
    )


def _duration(events: Events, at: int, starts: bool = False) -> str:
    """`starts` says that it opens a sentence."""
    bound = "At least " if starts else "at least "
    return (bound if events.at_least[at] else "") + hours_text(events.hours[at])


class _AtLeast(float):
    """A duration that is shown with its mark, since the screen has no room for the column that says so."""


def events_table(events: Events) -> Table:
    """The longest first."""
    columns = [
        Column("Start, UTC"),
        Column("End, UTC"),
        Column("Hours", lambda hours: f"{'≥ ' if isinstance(hours, _AtLeast) else ''}{hours:,g}", numeric=True),
        share_column("Mean capacity factor"),
        number_column("Deficit, hours", 1),
        Column("Duration is", on_screen=False),
    ]
    times = (list(each.strftime("%Y-%m-%d %H:%M")) for each in (events.start, events.end))
    hours = [
        _AtLeast(each) if is_cut else float(each) for each, is_cut in zip(events.hours, events.at_least, strict=True)
    ]
    others = (events.mean_capacity_factor, events.deficit, np.where(events.at_least, "at least", "exact"))
    rows, keys = list(zip(*times, hours, *(each.tolist() for each in others), strict=True)), event_keys(events)
    order = np.argsort(-events.hours, kind="stable")
    return Table(columns, [rows[at] for at in order], keys=[keys[at] for at in order])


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
    down, producing, unknown = shares >= 0.5, shares < 0.5, np.isnan(shares)
    offered = data.region_sites(region)
    caption = Caption(study, SITING_SETTINGS, f"event from {events.start[at]:%Y-%m-%d %H:%M} UTC", fleet.windows)
    by_yield, by_gamma = data.positions(pairs[0].highest_yield.sites), data.positions(pairs[0].min_gamma.sites)

    def fared(name: str, sites: NDArray[np.intp], colour: str, symbol: str) -> SetInEvent:
        output = f"{percent(float(fleet_output(data, sites, during).mean()))} of capacity over the event"
        more = f"{unknown[sites].sum():,} not judged, for gaps" if unknown[sites].any() else output
        text = f"{name}: {down[sites].sum():,} of {len(sites):,} down; {more}"
        title, subject = f"The {slug(name)} sites in one event", f"event-{slug(name)}-sites"
        if not has_map(study.whole):
            states = (
                Column("State"),
                np.select([down, producing], ["down", "producing"], "not judged")[sites].tolist(),
            )
            return SetInEvent(text, table=Exhibit(site_rows(data, sites, {}, states), title, subject, caption))
        marks = [
            Marks("Down", list(data.sites.index[sites[down[sites]]]), "white", symbol, colour),
            Marks("Producing", list(data.sites.index[sites[producing[sites]]]), colour, symbol),
            Marks("Not judged", list(data.sites.index[sites[unknown[sites]]]), MUTED, "x-thin-open", MUTED),
        ]
        chart = choice_map(data, offered, marks, (shares, "Share of the event spent down", GREY))
        return SetInEvent(text, map=Exhibit(chart, title, subject, caption))

    lines = {
        region_label(region): (offered, colours_of(study)[region]),
        YIELD_SET: (by_yield, YIELD),
        MIN_GAMMA_SET: (by_gamma, MIN_GAMMA),
    }
    rows = _around(data, during)
    outputs = {name: (fleet_output(data, sites, rows), colour) for name, (sites, colour) in lines.items()}
    threshold = fleet.alpha if isinstance(fleet.alpha, float) else fleet.alpha[rows]
    course = event_course(data.time[rows], outputs, (events.start[at], events.end[at]), threshold)
    return OneEventView(
        f"{'' if len(picked) else 'The longest: '}{_duration(events, at, starts=len(picked) > 0)} from "
        f"{day_text(events.start[at])}, at a mean capacity factor of {percent(events.mean_capacity_factor[at])}.",
        Exhibit(course, "Output during one event", "one-event", caption),
        sentences(
            f"{down[offered].sum():,} of {(~unknown[offered]).sum():,} sites were down: critical in at least half of "
            "the event’s critical windows.",
            f"Gaps leave {unknown[offered].sum():,} more not judged." if unknown[offered].any() else "",
        ),
        fared(YIELD_SET, by_yield, YIELD, "square"),
        fared(MIN_GAMMA_SET, by_gamma, MIN_GAMMA, "circle"),
    )


def _around(data: Dataset, during: slice) -> slice:
    """The steps of the event and of a margin around it."""
    margin = max(round(24 / data.step_hours), (during.stop - during.start) // 4) * data.step
    start, end = data.time[during.start] - margin, data.time[during.stop - 1] + margin
    return slice(data.time.searchsorted(start), data.time.searchsorted(end, "right"))
