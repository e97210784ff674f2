"""What each figure and table is called when it leaves the page, and the caption that lets it stand alone."""

from collections.abc import Collection
from typing import NamedTuple

from critwin.export.names import file_stem
from critwin.study.study import Study
from critwin.study.wording import day_text, origin, settings_text

__all__ = ["Label", "label_of"]

# By panel and part: a subject for the file's name, and a title.
_TITLES = {
    "curves-chart": ("gamma-curves", "How often sites are low together"),
    "curves-table": ("gamma-table", "Γ, the share of critical windows, by the share of sites β"),
    "sites-map": ("critical-share-map", "Share of critical windows at each site"),
    "sites-list": ("site-list", "Capacity factor and critical windows of each site"),
    "lengths-chart": ("gamma-by-window-length", "Γ by window length"),
    "choice-map": ("chosen-sites-map", "Where to build"),
    "choice-table": ("chosen-sites", "Chosen sites"),
    "holdout-chart": ("other-years", "Γ in years that played no part in the choice"),
    "holdout-table": ("other-years", "Γ in years that played no part in the choice"),
    "pair-map": ("comparison-map", "Highest-yield and complementary sites"),
    "pair-table": ("comparison-sites", "Highest-yield and complementary sites"),
    "thresholds-chart": ("gain-and-loss", "Gain in Γ and loss of yield, by threshold"),
    "thresholds-table": ("gain-and-loss", "Gain in Γ and loss of yield, by threshold"),
    "front-chart": ("front", "What each step in Γ costs in yield"),
    "front-map": ("front-map", "A set between highest yield and lowest Γ"),
    "front-list": ("front-sites", "A set between highest yield and lowest Γ"),
    "sizes-chart": ("gamma-by-number-of-sites", "Γ by the number of sites"),
    "sizes-table": ("gamma-by-number-of-sites", "Γ by the number of sites"),
    "events-calendar": ("event-calendar", "When events fall"),
    "events-returns": ("return-periods", "How rare long events are"),
    "events-table": ("events", "Events, the longest first"),
    "event-chart": ("one-event", "Output during one event"),
    "event-yield-map": ("event-yield-sites", "The highest-yield sites in one event"),
    "event-yield-list": ("event-yield-sites", "The highest-yield sites in one event"),
    "event-min-map": ("event-complementary-sites", "The complementary sites in one event"),
    "event-min-list": ("event-complementary-sites", "The complementary sites in one event"),
    "years-chart": ("gamma-by-year", "Γ year by year"),
    "years-table": ("gamma-by-year", "Γ year by year"),
    "heat-chart": ("sensitivity", "Γ by threshold and window length"),
    "heat-table": ("sensitivity", "Γ by threshold and window length"),
    "overview-map": ("capacity-factor-map", "Mean capacity factor of each site"),
    "overview-curve": ("power-curve", "Power curve"),
    "overview-table": ("regions", "Regions"),
}
# Settings that a panel reads, but that its figures vary or ignore.
_NOT_STATED = {"lengths": {"delta"}, "heat": {"delta", "alpha"}, "sizes": {"n", "quota"}}
_CHOOSING = {"n", "quota", "include", "exclude", "spacing", "floor", "method"}


class Label(NamedTuple):
    stem: str
    title: str
    settings: str
    source: str

    @property
    def caption(self) -> str:
        return " ".join(filter(None, [self.settings and f"{self.settings}.", self.source]))


def label_of(slot: str, study: Study, reads: Collection[str], about: str = "") -> Label:
    """`reads` are the settings that it depends on, and `about` is what the view adds to the title."""
    subject, title = _TITLES[slot]
    panel, data = slot.partition("-")[0], study.whole
    stated = set(reads) - _NOT_STATED.get(panel, set())
    if panel == "events" and study.settings.of == "region":
        stated -= _CHOOSING
    if slot == "sites-map" and study.settings.map == "mean":
        subject, title = _TITLES["overview-map"]
        stated -= {"delta", "alpha", "measure", "threshold"}
    if "delta" in stated and study.windows.left_out:
        about += f"{'; ' * bool(about)}{study.windows.left_out:,} windows left out"
    source = f"Data: {data.provenance.name} ({origin(data)}), {day_text(data.time[0])} to {day_text(data.time[-1])}."
    settings = " · ".join(filter(None, [settings_text(study.settings, stated), about]))
    return Label(file_stem(study, subject, stated), title, settings, source)
