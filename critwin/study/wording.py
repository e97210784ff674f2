"""Settings and data sets in a planner's words."""

from collections.abc import Collection
from datetime import datetime
from fractions import Fraction
from typing import Any

from critwin.compute.criterion import FIXED, SITE_MEAN, SITE_QUANTILE, measure_text
from critwin.compute.windows import Windows
from critwin.dataset import ALL, Dataset
from critwin.dataset.technologies import TECHNOLOGIES
from critwin.study.settings import FIELDS, WINDOW_SETTINGS, Settings
from critwin.study.study import Study
from critwin.support.values import counted, listing, percent, plain

__all__ = [
    "GAIN_TITLE",
    "GAMMA_TITLE",
    "LOSS_TITLE",
    "MIN_GAMMA_SET",
    "NO_ALPHA_TO_VARY",
    "YIELD_SET",
    "critical_when",
    "data_summary",
    "day_text",
    "demand_fields",
    "hours_text",
    "iso_time",
    "left_out_sentence",
    "low_output",
    "options_in_use",
    "potential_note",
    "region_label",
    "sentences",
    "set_name",
    "settings_text",
    "share_text",
    "sites_text",
    "step_text",
    "study_text",
    "windows_text",
]

GAMMA_TITLE = "Γ: share of critical windows"
GAIN_TITLE, LOSS_TITLE = "Windows avoided, ΔΓ", "Energy lost, Δu"
YIELD_SET, MIN_GAMMA_SET = "Highest yield", "Complementary"
NO_ALPHA_TO_VARY = "The thresholds come from the site table, so there is no α to vary."


def region_label(region: str) -> str:
    return "All sites" if region == ALL else region.capitalize() if region in TECHNOLOGIES else region


def set_name(method: str) -> str:
    """Of the sites that a method chooses, as it stands before "sites" within a sentence."""
    return "highest-yield" if method == "yield" else "complementary"


def share_text(share: Fraction) -> str:
    """A share that the user chose."""
    return f"{plain(round(share * 100, 4))}%"


def iso_time(time: datetime) -> str:
    return f"{time.isoformat(timespec='seconds')}Z"


def windows_text(settings: Settings) -> str:
    return f"{float(settings.delta):g}-hour windows"


def critical_when(study: Study, n_sites: int, sites: str) -> str:
    """Such as "at least 80% of France's sites average 35% of capacity or less"."""
    settings = study.settings
    one = n_sites == 1 and settings.beta > 0
    how_many = "all" if settings.beta == 1 else f"at least {share_text(settings.beta)}"
    single = "this site" if sites == "these sites" else sites.removesuffix("s")
    subject = single if one else f"{how_many} of {sites}"
    return f"{subject} {low_output(study, one)}"


def low_output(study: Study, one: bool = False) -> str:
    """Such as "average 35% of capacity or less", of `one` site or several."""
    settings = study.settings
    alpha, their, measure = share_text(settings.alpha), "its" if one else "their", measure_text(settings.measure)
    if settings.threshold == SITE_QUANTILE:
        by_measure = "" if measure == "mean" else f", by the {measure}"
        return f"{'is' if one else 'are'} in {their} lowest {alpha} of windows{by_measure}"
    limits = {FIXED: f"{alpha} of capacity", SITE_MEAN: f"{alpha} of {their} own mean"}
    singular, plural = ("averages", "average") if measure == "mean" else (f"has a {measure} of", f"have a {measure} of")
    if settings.follows_demand:
        return f"would, at {their} potential, {plural} {alpha} or less of {their} share of demand ({_sharing(study)})"
    return f"{singular if one else plural} {limits.get(settings.threshold, f'{their} own threshold')} or less"


def _sharing(study: Study, is_n_varied: bool = False) -> str:
    """Such as "a flat 500 MW; shared by 5 sites"."""
    n = study.settings.sites_asked
    sites = counted(n, "site") if n else f"the data set’s {counted(study.data.n_sites, 'site')}"
    return f"{study.demand.label}; shared by {'the sites chosen' if is_n_varied else sites}"


def potential_note(study: Study) -> str:
    """What a threshold from demand assumes of the sites' potentials, if anything."""
    return study.demand_threshold.note if study.settings.follows_demand else ""


def demand_fields(study: Study) -> dict[str, Any]:
    """What a result in JSON or in `attrs` says of a threshold from demand; nothing under any other."""
    if not study.settings.follows_demand:
        return {}
    return {
        "demand": study.demand.label,
        "demand_synthetic": study.demand.synthetic,
        "demand_shared_by": study.demand_threshold.share.n,
        "potential_note": potential_note(study),
    }


def options_in_use(settings: Settings) -> dict[str, str]:
    """The filters, measure and the like that are not the paper's, by the setting's name."""
    return {
        name: setting.describe(getattr(settings, name))
        for name, setting in FIELDS.items()
        if setting.describe and getattr(settings, name) != setting.default
    }


def left_out_sentence(windows: Windows, others_have_gaps: bool = False) -> str:
    """Empty unless most are left out. With `others_have_gaps`, the setting `gaps` would help."""
    if 2 * windows.left_out <= windows.wanted:
        return ""
    remedies = {
        "judge each region on its own gaps": others_have_gaps,
        "drop the gappiest sites": any(restored for _, restored in windows.worst_sites),
        "give a demand without gaps": windows.without_demand.any(),
        "shorten δ": windows.shorter_would_help,
    }
    helpful = [remedy for remedy, helps in remedies.items() if helps]
    *first, last = helpful or ["keep to the years or months that have values"]
    offer = " or ".join(filter(None, [", ".join(first), last]))
    return f"Most windows ({percent(windows.left_out / windows.wanted)}) are left out: {offer}."


def sentences(*texts: str) -> str:
    """Those that are not empty, one after another."""
    return " ".join(filter(None, texts))


def settings_text(settings: Settings, names: Collection[str] = (*WINDOW_SETTINGS, "beta")) -> str:
    """Those of the named settings that a reader needs to make sense of a result."""
    is_choice = "method" in names  # Other results read the number of sites only for a threshold from demand.
    texts = {
        "delta": f"δ = {float(settings.delta):g} h",
        "alpha": f"α = {share_text(settings.alpha)}" if settings.uses_alpha else "",
        "beta": f"β = {share_text(settings.beta)}",
        **options_in_use(settings),
        "drop": f"without {listing(settings.drop, 3)}" if settings.drop else "",
        "n": counted(settings.n, "site") if settings.n and is_choice else "",
        "region": "" if settings.region == ALL else f"{'from ' if is_choice and 'n' in names else ''}{settings.region}",
        "quota": listing(map(str, settings.quota)) if is_choice else "",
        "include": f"with {listing(settings.include, 3)}" if settings.include else "",
        "exclude": f"not {listing(settings.exclude, 3)}" if settings.exclude else "",
        "spacing": f"{plain(settings.spacing)} km apart" if settings.spacing else "",
        "floor": f"capacity factor at least {share_text(settings.floor)}" if settings.floor else "",
        "method": f"method {settings.method}",
    }
    return " · ".join(text for name, text in texts.items() if text and name in names)


def study_text(study: Study, names: Collection[str] = (*WINDOW_SETTINGS, "beta")) -> str:
    """As `settings_text`, with the demand and the potentials where the threshold follows them."""
    settings = study.settings
    texts = [settings_text(settings, names)]
    if settings.follows_demand and "threshold" in names:
        texts.append(f"demand: {_sharing(study, is_n_varied='n' not in names)}")
        if settings.max_mw is not None:
            texts.append(f"{settings.max_mw:,.10g} MW per site without a limit of its own")
        elif settings.density is not None:
            texts.append(f"{plain(settings.density)} MW/km²")
    return " · ".join(texts)


def sites_text(region: str) -> str:
    """A region's sites, within a sentence."""
    if region == ALL:
        return "the sites"
    return f"the {region} sites" if region in (*TECHNOLOGIES, "selected") else f"{region}’s sites"


def hours_text(hours: float) -> str:
    return f"{hours:,g} h" + (f" ({hours / 24:.1f} days)" if hours > 48 else "")


def day_text(time: datetime) -> str:
    return f"{time.day} {time:%b %Y}"


def data_summary(data: Dataset) -> str:
    """Sites, period and time step."""
    period = f"{day_text(data.time[0])} to {day_text(data.time[-1])}"
    return f"{counted(data.n_sites, 'site')} · {period} · {step_text(data)}"


def step_text(data: Dataset) -> str:
    minutes = data.step.total_seconds() / 60
    every = f"every {minutes:g} min" if minutes < 60 else f"every {data.step_hours:g} h"
    return {60: "hourly", 1440: "daily"}.get(round(minutes), every)
