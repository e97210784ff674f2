"""Settings and data sets in a planner's words."""

from datetime import datetime
from fractions import Fraction

from critwin.dataset import ALL, Dataset
from critwin.settings import Settings
from critwin.values import counted, plain

__all__ = [
    "GAMMA_TITLE",
    "MIN_GAMMA_SET",
    "YIELD_SET",
    "critical_when",
    "data_summary",
    "iso_time",
    "origin",
    "region_label",
    "share_text",
    "step_text",
    "windows_text",
]

GAMMA_TITLE = "Γ: share of critical windows"
YIELD_SET, MIN_GAMMA_SET = "Highest yield", "Complementary"


def region_label(region: str) -> str:
    return "All sites" if region == ALL else region


def share_text(share: Fraction) -> str:
    """A share that the user chose."""
    return f"{plain(round(share * 100, 4))}%"


def iso_time(time: datetime) -> str:
    return f"{time.isoformat(timespec='seconds')}Z"


def windows_text(settings: Settings) -> str:
    return f"{float(settings.delta):g}-hour windows"


def critical_when(settings: Settings, n_sites: int, sites: str) -> str:
    """Such as "at least 80% of France's sites average 35% of capacity or less"."""
    output = f"{share_text(settings.alpha)} of capacity or less"
    if n_sites == 1 and settings.beta > 0:
        return f"{sites.removesuffix('s')} averages {output}"
    how_many = "all" if settings.beta == 1 else f"at least {share_text(settings.beta)}"
    return f"{how_many} of {sites} average {output}"


def origin(data: Dataset) -> str:
    """Where the data is from, never without the word "synthetic" if it is."""
    text = data.provenance.origin
    return f"Synthetic: {text}" if data.provenance.synthetic and "synthetic" not in text.lower() else text


def data_summary(data: Dataset) -> str:
    """Sites, period and time step."""
    first, last = data.time[0], data.time[-1]
    period = f"{first.day} {first:%b %Y} to {last.day} {last:%b %Y}"
    return f"{counted(data.n_sites, 'site')} · {period} · {step_text(data)}"


def step_text(data: Dataset) -> str:
    minutes = data.step.total_seconds() / 60
    every = f"every {minutes:g} min" if minutes < 60 else f"every {data.step_hours:g} h"
    return {60: "hourly", 1440: "daily"}.get(round(minutes), every)
