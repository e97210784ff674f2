"""Ready-made downloads of the paper's two regions."""

from dataclasses import replace
from datetime import date

import shapely

from critwin.geo.areas import Area
from critwin.geo.outlines import countries
from critwin.io.download.period import Period
from critwin.io.download.places import Places
from critwin.io.download.plan import Plan, make_plan

__all__ = ["preset_plan", "sample_plan"]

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
    areas = [Area("France", _mainland("FRA")), Area("Greenland", _mainland("GRL").intersection(south))]
    plan = make_plan(Places(areas), period or own_period, service, url, thin or own_thin)
    return replace(plan, notes=(_STAND_IN, *plan.notes))


def _mainland(code: str) -> shapely.Geometry:
    return max(shapely.get_parts(countries()[code]), key=shapely.area)
