"""ERA5 wind from Open-Meteo or the Copernicus CDS: first a plan that states the cost, then the download."""

from critwin.io.download.fetching import check_options, fetch
from critwin.io.download.period import period_from
from critwin.io.download.places import Places
from critwin.io.download.plan import Plan, make_plan, preset_plan, sample_plan

__all__ = ["Places", "Plan", "check_options", "fetch", "make_plan", "period_from", "preset_plan", "sample_plan"]
