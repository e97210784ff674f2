"""A download worked out in full before anything is asked of a service, and presets for the paper's regions."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from critwin.errors import InputError
from critwin.geo.areas import Area
from critwin.geo.outlines import mainland
from critwin.io.download.cds import Cds
from critwin.io.download.open_meteo import OpenMeteo
from critwin.io.download.period import Period
from critwin.io.download.places import GRID_DEGREES, Places, distinct_cells
from critwin.io.download.service import Piece, Service
from critwin.io.limits import check_size, size_text
from critwin.support.values import counted, listing

__all__ = ["HEIGHT_M", "Plan", "make_plan", "preset_plan", "sample_plan"]

HEIGHT_M = 100

_SERVICES: dict[str, type[Service]] = {"open-meteo": OpenMeteo, "cds": Cds}
_WIDEST_THINNING = 60

# Each one's period and thinning. The sample fits a minute of Open-Meteo's quota.
_PRESETS = {
    "sample": (Period(date(2017, 1, 1), date(2017, 12, 31)), 3),
    "paper": (Period(date(2008, 1, 1), date(2017, 12, 31)), 1),
}
_SOUTH_GREENLAND_ENDS = 64.25
_STAND_IN = (
    "ERA5 stands in for MAR, the regional model that the paper uses over Greenland (here, south of "
    f"{_SOUTH_GREENLAND_ENDS}°N). ERA5 resolves katabatic winds less well, so results will differ from the paper's."
)


@dataclass(frozen=True, eq=False)
class Plan:
    name: str
    service: Service
    period: Period
    sites: pd.DataFrame
    columns: NDArray[np.intp]
    """Each site's position among the cells that are downloaded."""
    pieces: Sequence[Piece]
    notes: tuple[str, ...]
    """What the user should know of the data, both beforehand and in the data set."""

    @property
    def missing(self) -> list[Piece]:
        return [piece for piece in self.pieces if not piece.is_kept()]

    @property
    def seconds(self) -> float:
        """About how long the rest takes."""
        return self.service.duration(self.missing)[0]

    @property
    def statement(self) -> list[str]:
        """What is fetched, its size, the time it takes and its licence."""
        counts = self.sites["region"].value_counts(sort=False)
        regions = listing(f"{count:,} in {region}" for region, count in counts.items() if region)
        sites = counted(len(self.sites), "site") + (f" ({regions})" if regions else "")
        what = f"Hourly ERA5 wind at {HEIGHT_M} m for {sites}, {self.period}, from {self.service.name}."
        return [what, *self.notes, *self.cost(), self.service.licence]

    def cost(self) -> list[str]:
        if not (missing := self.missing):
            return ["All of it is in the cache already, so nothing is downloaded."]
        kept = len(self.pieces) - len(missing)
        size = (
            f"The download is about {size_text(sum(map(self.service.n_bytes, missing)))}, "
            f"and leaves {size_text(sum(piece.n_bytes for piece in missing))} in the cache"
        )
        resumed = f", which has {kept:,} of its {len(self.pieces):,} pieces already" if kept else ""
        return [f"{size}{resumed}.", self.service.duration(missing)[1]]


def make_plan(
    places: Places, period: Period, service: str = "open-meteo", url: str | None = None, thin: int | None = None
) -> Plan:
    """Without `thin`, the areas' grid is as fine as the service's quota allows."""
    if service not in _SERVICES:
        raise InputError(f"There is no service {service!r}. Choose {' or '.join(_SERVICES)}.")
    server = _SERVICES[service](url)
    every = thin or _thinning_that_fits(places, period, server)
    sites, notes = places.sites(every)
    check_size(len(sites), period.hours, "The download")
    if places.areas and every > 1:
        why = "" if thin else f" to fit an hour of {server.name}'s quota; --thin 1 takes every grid point"
        notes.insert(0, f"ERA5's {GRID_DEGREES}° grid is thinned to {every * GRID_DEGREES:g}°{why}.")
    if server.url != server.public_url:
        notes.append(f"The server is {server.url}, not the public one.")
    cells, columns, cell_notes = distinct_cells(sites)
    where = listing(filter(None, sites["region"].unique()), 3) or listing(sites["name"], 2)
    return Plan(
        f"{where} {period}", server, period, sites, columns, server.pieces(cells, period), (*notes, *cell_notes)
    )


def _thinning_that_fits(places: Places, period: Period, server: Service) -> int:
    """1 where no thinning is enough, as with a long list of sites: the statement then tells the time."""
    choices = range(1, _WIDEST_THINNING + 1)
    return next((thin for thin in choices if server.fits(places.count(thin), period)), 1)


def sample_plan() -> Plan:
    """A year of France and South Greenland, quickly and without a key."""
    return preset_plan("sample")


def preset_plan(
    preset: str,
    period: Period | None = None,
    service: str = "open-meteo",
    url: str | None = None,
    thin: int | None = None,
) -> Plan:
    """The preset "sample" or "paper", with another period or thinning where one is given."""
    own_period, own_thin = _PRESETS[preset]
    south = shapely.box(-180, 0, 180, _SOUTH_GREENLAND_ENDS)
    areas = [Area("France", mainland("FRA")), Area("Greenland", mainland("GRL").intersection(south))]
    plan = make_plan(Places(areas), period or own_period, service, url, thin or own_thin)
    return replace(plan, notes=(_STAND_IN, *plan.notes))
