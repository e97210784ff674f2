"""When a set of sites was low together, and for how long."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from critwin.compute.events import Events
from critwin.export.table import Column, Table, number_column, share_column
from critwin.figures.events import event_calendar, event_keys, return_periods
from critwin.figures.theme import MIN_GAMMA, YIELD, Figure
from critwin.siting.tradeoff import Tradeoff
from critwin.study.fleet import Fleet
from critwin.study.settings import SITING_SETTINGS, WINDOW_SETTINGS
from critwin.study.study import Study
from critwin.study.wording import (
    MIN_GAMMA_SET,
    YIELD_SET,
    critical_when,
    day_text,
    hours_text,
    sites_text,
    windows_text,
)
from critwin.support.values import counted
from critwin.views.exhibits import Caption, Exhibit
from critwin.views.parts import Action, colours_of, region_choices

__all__ = [
    "EVENTS_EXPLAINED",
    "EventsView",
    "events_sentence",
    "events_table",
    "events_view",
    "needs_choice",
    "shown_fleet",
]

EVENTS_EXPLAINED = "The deficit is the energy by which the sites’ mean output fell short of α, in full-load hours."
_SETS = {
    "yield": (YIELD_SET, "the highest-yield sites", YIELD),
    "min-gamma": (MIN_GAMMA_SET, "the complementary sites", MIN_GAMMA),
}


@dataclass(frozen=True)
class EventsView:
    answer: str
    detail: str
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
    caption = Caption(study, (*WINDOW_SETTINGS, "beta", "region"))
    if needs_choice(study):
        caption = Caption(study, SITING_SETTINGS, f"events of {sites}")
    calendar = event_calendar(study.data, events, study.windows.covered, colour)
    returns = None
    if len(events):
        returns = Exhibit(return_periods(events, colour), "How rare long events are", "return-periods", caption)
    return EventsView(
        events_sentence(events, sites),
        f"An event is an unbroken run of {windows_text(study.settings)} in which "
        f"{critical_when(study.settings, len(fleet.sites), 'these sites')}.",
        [*region_choices(study, {"of": "region"}, pressed=of == "region"), *sets],
        Exhibit(calendar, "When events fall", "event-calendar", caption),
        returns,
        Exhibit(events_table(events), "Events, the longest first", "events", caption),
    )


def events_sentence(events: Events, sites: str) -> str:
    subject = sites[0].upper() + sites[1:] if sites.startswith("the ") else sites
    if not len(events):
        return f"{subject} had no event. A higher α, a lower β or a shorter δ may find some."
    longest = int(events.hours.argmax())
    rate = len(events) / events.record_years
    often = f", about {rate:,.{0 if rate > 9.5 else 1}f} a year" if events.record_years > 1.5 else ""
    return (
        f"{subject} had {counted(len(events), 'event')}{often}. "
        f"{'The longest' if len(events) > 1 else 'It'} lasted {hours_text(events.hours[longest])}, "
        f"from {day_text(events.start[longest])}."
    )


def events_table(events: Events) -> Table:
    """The longest first."""
    columns = [
        Column("Start, UTC"),
        Column("End, UTC"),
        Column("Hours", "{:,g}".format, numeric=True),
        share_column("Mean capacity factor"),
        number_column("Deficit, hours", 1),
    ]
    times = (list(each.strftime("%Y-%m-%d %H:%M")) for each in (events.start, events.end))
    numbers = (each.tolist() for each in (events.hours, events.mean_capacity_factor, events.deficit))
    rows, keys = list(zip(*times, *numbers, strict=True)), event_keys(events)
    order = np.argsort(-events.hours, kind="stable")
    return Table(columns, [rows[at] for at in order], keys=[keys[at] for at in order])
