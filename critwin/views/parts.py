"""What a view is made of, and the parts that several views share."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from critwin import paper
from critwin.compute.windows import Windows
from critwin.dataset import ALL, Dataset
from critwin.export.names import file_stem, slug
from critwin.export.tables import Column, Table, number_column, share_column
from critwin.figures.choice_maps import Marks, choice_map
from critwin.figures.maps import COOL, has_map, value_map
from critwin.figures.theme import Figure, region_colours
from critwin.siting.result import SitingResult
from critwin.siting.tradeoff import Tradeoff
from critwin.study.study import Study
from critwin.study.wording import day_text, region_label, set_name, study_text
from critwin.support.values import counted, percent, percent_rounded_down

__all__ = [
    "Action",
    "Caption",
    "Exhibit",
    "SeriesView",
    "Stat",
    "capacity_factor_map",
    "colours_of",
    "critical_count",
    "lowest_possible",
    "proof_sentences",
    "published_hidden",
    "region_choices",
    "room_to_improve",
    "site_rows",
    "sites_map",
]

Content = TypeVar("Content")
_NAMES_COMPARED = 100


@dataclass(frozen=True)
class Caption:
    study: Study
    stated: Collection[str]
    """The settings that a reader must know: not those that the exhibit varies or ignores."""
    about: str = ""
    """What else it takes to tell what is shown."""
    windows: Windows | None = None
    """Those that are judged, if not the common ones."""

    @property
    def settings(self) -> str:
        differ_by_region = "gaps" in self.stated and self.study.settings.gaps == "own"
        left_out = (
            (self.windows or self.study.windows).left_out if "delta" in self.stated and not differ_by_region else 0
        )
        remarks = "; ".join(filter(None, [self.about, f"{left_out:,} windows left out" if left_out else ""]))
        return " · ".join(filter(None, [study_text(self.study, self.stated), remarks]))

    @property
    def source(self) -> str:
        about, time = self.study.whole.provenance, self.study.whole.time
        return f"Data: {about.name} ({about.label}), {day_text(time[0])} to {day_text(time[-1])}."

    def __str__(self) -> str:
        return f"{self.settings}. {self.source}" if self.settings else self.source


@dataclass(frozen=True)
class Exhibit(Generic[Content]):
    content: Content
    title: str
    subject: str
    """A few words with dashes, for file names."""
    caption: Caption

    @property
    def stem(self) -> str:
        return file_stem(self.caption.study, self.subject, self.caption.stated)


@dataclass(frozen=True)
class Stat:
    """One headline number."""

    label: str
    value: str
    detail: str = ""
    colour: str = ""

    def __str__(self) -> str:
        return f"{self.label}{'' if self.label.endswith('?') else ':'} {self.value} ({self.detail})"


@dataclass(frozen=True)
class Action:
    """An offer to change some settings."""

    label: str
    changes: Mapping[str, str | Sequence[str]]
    pressed: bool | None = None


@dataclass(frozen=True)
class SeriesView:
    """One series of results, told three ways."""

    detail: str
    chart: Exhibit[Figure]
    table: Exhibit[Table]

    @classmethod
    def of(cls, detail: str, chart: Figure, table: Table, title: str, subject: str, caption: Caption) -> "SeriesView":
        return cls(detail, Exhibit(chart, title, subject, caption), Exhibit(table, title, subject, caption))


def colours_of(study: Study) -> dict[str, str]:
    """By region, technology and region of the user's own."""
    colours = region_colours(dict.fromkeys([*study.whole.regions, *study.data.groups]))
    # A region that holds every site stands for their union.
    return colours if ALL in study.regions else colours | {ALL: colours[study.regions[0]]}


def region_choices(study: Study, changes: Mapping[str, str] = {}, pressed: bool = True) -> list[Action]:
    """An offer of each region, with fewer sites to choose where it has too few."""
    settings, actions = study.settings, []
    for region in study.regions:
        size = len(study.data.region_sites(region))
        is_current = region == settings.region or (settings.region == ALL and size == study.data.n_sites)
        moves = {"region": region, "quota": [], "include": []} | ({"n": str(size)} if size < (settings.n or 0) else {})
        actions.append(
            Action(region_label(region), {**({} if is_current else moves), **changes}, pressed and is_current)
        )
    return actions


def capacity_factor_map(study: Study) -> Exhibit[Figure]:
    chart = value_map(study.data, study.data.mean_capacity_factors, "Mean capacity factor", COOL)
    caption = Caption(study, ("drop", "years", "months", "year_start"))
    return Exhibit(chart, "Mean capacity factor of each site", "capacity-factor-map", caption)


def sites_map(caption: Caption, marks: Sequence[Marks], title: str, subject: str) -> Exhibit[Figure] | None:
    """The marks among the sites on offer; None for data without coordinates."""
    study = caption.study
    if not has_map(study.whole):
        return None
    return Exhibit(
        choice_map(study.for_yield, study.data.region_sites(study.settings.region), marks), title, subject, caption
    )


def published_hidden(study: Study) -> str:
    """Why the switch shows nothing, if it does not."""
    if study.settings.published and not study.shows_published and paper.applies_to(study.data.regions):
        return (
            "The published figures are hidden: they are by region, for all months of 2008–2017, the mean and a fixed α."
        )
    return ""


def proof_sentences(pair: Tradeoff) -> str:
    result = pair.min_gamma
    by_paper = f" The paper’s algorithm reaches {percent(pair.elimination.gamma)}." if pair.elimination else ""
    subject = f"The {set_name(result.method)} sites’ Γ of {percent(result.gamma)}"
    if result.status == "optimal":
        return f"{subject} is proven optimal.{by_paper}"
    return f"{subject} is not proven the lowest: {room_to_improve(result)}.{by_paper}"


def room_to_improve(result: SitingResult) -> str:
    """What is known of a result that is not proven optimal."""
    bound = f", but none with Γ under {lowest_possible(result)}" if result.lower_bound else ""
    return f"a better set may exist{bound}"


def lowest_possible(result: SitingResult) -> str:
    return percent_rounded_down(Fraction(result.lower_bound, result.windows))


def critical_count(result: SitingResult) -> str:
    return f"{result.critical_windows:,} of {counted(result.windows, 'window')}"


def site_rows(
    data: Dataset,
    sites: NDArray[np.intp],
    shares: Mapping[str, NDArray[np.float64]],
    lead: tuple[Column, Sequence[object]] | None = None,
) -> Table:
    """Sites with what is known of them, then a column for each of `shares`, which hold a value per site of the data."""
    known = data.sites.iloc[sites]
    columns = [lead] if lead else []
    columns.append((Column("Site"), list(known.index)))
    is_placed = known["lat"].notna().any()
    names_are_coordinates = is_placed and known["name"].str.contains("°").all()
    if (known["name"] != known.index).any() and not names_are_coordinates:
        columns.append((Column("Name", on_screen=not _names_repeat_ids(data)), list(known["name"])))
    if known["region"].nunique() > 1:
        columns.append((Column("Region"), list(known["region"])))
    if is_placed:
        columns += [
            (number_column("Lat. °", 2, minor=True), list(known["lat"])),
            (number_column("Lon. °", 2, minor=True), list(known["lon"])),
        ]
    columns += [(share_column(label), values[sites].tolist()) for label, values in shares.items()]
    return Table([column for column, _ in columns], list(zip(*(values for _, values in columns), strict=True)))


def _names_repeat_ids(data: Dataset) -> bool:
    """As "Horns Rev wind" does "HornsRev_wind". Accents make a few differ all the same."""
    names = data.sites["name"].iloc[:_NAMES_COMPARED]
    alike = sum(slug(name).replace("-", "") == slug(str(site)).replace("-", "") for site, name in names.items())
    return alike > len(names) * 2 / 3 and bool((names != names.index).all())
