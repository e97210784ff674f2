"""The notice that a threshold is out of scale: so high that Γ describes usual weather or, from demand, near zero."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from critwin.compute.criterion import SITE_MEAN, SITE_QUANTILE
from critwin.dataset import ALL, Dataset
from critwin.siting.result import SitingResult
from critwin.siting.tradeoff import Tradeoff
from critwin.study.fleet import Fleet
from critwin.study.study import Study
from critwin.study.wording import share_text, sites_text
from critwin.support.values import counted, listing, percent

__all__ = ["choice_notice", "fleet_notice", "regions_notice", "thresholds_notice"]

_TIE = 1e-9
_NEXT_TO_NOTHING = 0.01
_SO = "so Γ describes their usual weather, not droughts."


def regions_notice(study: Study) -> str:
    """The notice for the regions that it holds for or, failing any, for their union."""
    sets = {sites_text(region): study.data.region_sites(region) for region in study.regions if region != ALL}
    return _notice(study, study.data, sets) or _notice(study, study.data, {sites_text(ALL): study.data.regions[ALL]})


def fleet_notice(fleet: Fleet, name: str) -> str:
    return _notice(fleet.study, fleet.study.data, {name: fleet.sites})


def choice_notice(study: Study, result: SitingResult, name: str = "the chosen sites") -> str:
    return _notice(study, study.for_yield, {name: study.data.positions(result.sites)})


def thresholds_notice(study: Study, pairs: Sequence[Tradeoff]) -> str:
    """For a choice at each of the study's `alphas`."""
    if not study.settings.uses_alpha:
        return choice_notice(study, pairs[0].min_gamma)
    by_alpha = zip(study.settings.alphas, pairs, strict=False)
    if study.settings.follows_demand:
        notices = {alpha: choice_notice(study.at(alpha=alpha), pair.min_gamma) for alpha, pair in by_alpha}
        odd = [alpha for alpha, notice in notices.items() if notice]
        if not odd:
            return ""
        others = f" It is also out of scale at α = {listing(map(share_text, odd[1:]))}." if odd[1:] else ""
        return f"At α = {share_text(odd[0])}: {notices[odd[0]]}{others}"
    high = [share_text(alpha) for alpha, pair in by_alpha if choice_notice(study.at(alpha=alpha), pair.min_gamma)]
    return f"At α = {listing(high)}, Γ describes the complementary sites’ usual weather, not droughts." if high else ""


def _notice(study: Study, data: Dataset, sets: Mapping[str, NDArray[np.intp]]) -> str:
    """Empty where it is not needed. `sets` are by what a sentence calls them."""
    settings, criterion = study.settings, study.criterion
    if settings.follows_demand:
        return _demand_notice(study, data, sets)
    # A high percentile can be rarely under a threshold that the mean is usually under.
    if settings.threshold == SITE_MEAN or 2 * (criterion.percentile or 0) > 1:
        return ""
    if settings.threshold == SITE_QUANTILE:
        most = f"α = {share_text(settings.alpha)} takes in most of the sites’ windows, {_SO}"
        return most if 2 * settings.alpha > 1 else ""
    thresholds = np.frombuffer(criterion.listed) if criterion.listed else np.full(data.n_sites, float(settings.alpha))
    means = {name: data.mean_capacity_factor(sites) for name, sites in sets.items()}
    below = [f"{name} ({percent(mean)})" for name, mean in means.items() if thresholds[sets[name]].mean() > mean + _TIE]
    subject = "α is" if settings.uses_alpha else "The thresholds are"
    return f"{subject} above the mean capacity factor of {listing(below, 3)}, {_SO}" if below else ""


def _demand_notice(study: Study, data: Dataset, sets: Mapping[str, NDArray[np.intp]]) -> str:
    """Where the sites' potentials are out of scale with their share of the demand."""
    share, alpha = study.demand_threshold.share, study.settings.alpha
    thresholds = share.mw(alpha)[data.counted]
    thresholds = thresholds[~np.isnan(thresholds)]
    if alpha == 0 or len(thresholds) == 0:
        return ""
    usual, potentials = thresholds.mean(), share.potentials
    amount = f"{usual:,.0f}" if usual >= 100 else f"{usual:.3g}"
    subject = f"The threshold, α of the demand over {counted(share.n, 'site')}, averages {amount} MW."
    lower = "Lower α or the demand, or raise the number of sites or their max_mw."
    if names := [name for name, sites in sets.items() if potentials[sites].max() <= thresholds.min()]:
        return f"{subject} None of {listing(names, 3)} has a potential above it, so every window is critical. {lower}"
    is_below = potentials * data.mean_capacity_factors < usual * (1 - _TIE)
    is_high_percentile = 2 * (study.criterion.percentile or 0) > 1
    if not is_high_percentile and (names := [name for name, sites in sets.items() if is_below[sites].mean() > 0.5]):
        return f"{subject} Most of {listing(names, 3)} average less at their potential, {_SO} {lower}"
    is_vast = _NEXT_TO_NOTHING * potentials > usual
    if names := [name for name, sites in sets.items() if is_vast[sites].mean() > 0.5]:
        return (
            f"{subject} That is under {_NEXT_TO_NOTHING:.0%} of the potential of most of {listing(names, 3)}, so only "
            "windows with next to no output are critical. Raise α, or lower the number of sites or their max_mw."
        )
    return ""
