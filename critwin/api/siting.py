"""The public functions that choose sites."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any, Unpack

import numpy as np
import pandas as pd

from critwin import paper
from critwin.api.arguments import study_from
from critwin.api.attributes import attributes, shape_of
from critwin.api.keywords import DemandTable, GivenDemand, Groups, Numbers, Power, Quotas, Shares, SiteIds
from critwin.api.public import public
from critwin.api.summaries import described_choice
from critwin.api.tradeoffs import tradeoff_table
from critwin.dataset import Dataset
from critwin.siting.result import SitingResult
from critwin.siting.solve import solve
from critwin.siting.tradeoff import Tradeoff
from critwin.study import choice_series
from critwin.study.choice_series import SERIES_READS
from critwin.study.periods import spans
from critwin.study.settings import SITING_SETTINGS
from critwin.study.study import Study
from critwin.study.usual_weather import thresholds_notice
from critwin.study.wording import sentences
from critwin.support.progress import Progress, showing
from critwin.views.parts import Caption

__all__ = ["compare", "front", "holdout", "select_sites", "sizes"]

_CHOOSING = "Choosing sites"


@public
def select_sites(
    data: Dataset,
    n: int | None = None,
    *,
    delta: float,
    alpha: float,
    beta: float,
    region: str = "all",
    quota: Quotas | None = None,
    include: SiteIds = (),
    exclude: SiteIds = (),
    spacing: float | None = None,
    floor: float | None = None,
    method: str = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    years: Numbers | None = None,
    months: Numbers | None = None,
    year_start: int | str = 1,
    drop: SiteIds = (),
    group: Groups = (),
    measure: str = "mean",
    threshold: str = "fixed",
    demand: GivenDemand | None = None,
    max_mw: Power | None = None,
    density: float | None = None,
    progress: Progress | bool = True,
    **demand_options: Unpack[DemandTable],
) -> SitingResult:
    """Choose `n` sites that are seldom low together: those with the lowest Γ that the time allows.

    An interrupt stops the search. The best result so far is then the `KeyboardInterrupt`'s attribute `best`.

    Returns
    -------
    SitingResult
        The `sites`, their `gamma` and `mean_capacity_factor`, and a `status` that is "optimal" only if it is proven
        that no allowed set has a lower Γ.

    Examples
    --------
    >>> data = critwin.load("europe")
    >>> best = critwin.select_sites(data, delta=24, alpha=0.2, beta=1, quota={"wind": 2, "solar": 1}, method="exact")
    >>> best.status, best.critical_windows, best.windows
    ('optimal', 189, 8737)
    """
    study = study_from(locals(), SITING_SETTINGS)
    so_far = list[SitingResult]()
    with showing(progress, _CHOOSING) as report:

        def watch(share: float, best: SitingResult) -> None:
            so_far[:] = [best]
            report(_CHOOSING, share)

        try:
            return described_choice(study, solve(study.problem(), study.settings.effort, watch))
        except KeyboardInterrupt as interrupt:
            if so_far:
                vars(interrupt)["best"] = described_choice(study, so_far[0])
                interrupt.add_note("The best sites so far are this exception's `best`: sys.last_value.best")
            raise


@public
def compare(
    data: Dataset,
    n: int | None = None,
    *,
    delta: float,
    alpha: Shares = paper.ALPHAS,
    beta: float,
    train: Numbers | None = None,
    region: str = "all",
    quota: Quotas | None = None,
    include: SiteIds = (),
    exclude: SiteIds = (),
    spacing: float | None = None,
    floor: float | None = None,
    method: str = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    years: Numbers | None = None,
    months: Numbers | None = None,
    year_start: int | str = 1,
    drop: SiteIds = (),
    group: Groups = (),
    measure: str = "mean",
    threshold: str = "fixed",
    demand: GivenDemand | None = None,
    max_mw: Power | None = None,
    density: float | None = None,
    progress: Progress | bool = True,
    **demand_options: Unpack[DemandTable],
) -> pd.DataFrame:
    """The highest-yield sites against the complementary (lowest-Γ) sites, for each threshold.

    Parameters
    ----------
    alpha
        One threshold α or several, from 0 to 1. The default is the paper's: 0.15, 0.35, 0.4, 0.45 and 0.65.

    Returns
    -------
    pandas.DataFrame
        A row for each `alpha`. Columns that end in `_yield` and `_min` describe the two sets. `gamma_gain` is ΔΓ,
        the share of the highest-yield sites' critical windows that is avoided (NaN if they have none), and
        `capacity_factor_loss` is Δu, the share of their energy that is given up. `evidence` says how far ΔΓ can be
        trusted, from the counts of windows and events, its 95% interval (`gamma_gain_low` to `gamma_gain_high`), and
        `gamma_gain_held_out`: the gain that sets chosen on the years `train` have in the other years.

    Examples
    --------
    >>> data = critwin.load("europe")
    >>> table = critwin.compare(data, 3, delta=24, alpha=[0.1, 0.2], beta=1, region="wind", method="exact")
    >>> table[["alpha", "gamma_yield", "gamma_min", "evidence"]].round(3)
       alpha  gamma_yield  gamma_min        evidence
    0    0.1        0.007      0.000  too few events
    1    0.2        0.044      0.014   too few years
    """
    study = study_from(locals(), SERIES_READS[choice_series.over_thresholds], alphas=alpha)
    if train is not None:
        choice_series.split_years(study)  # Years that were asked for are refused, not passed over.
    pairs = _run(choice_series.over_thresholds, study, progress)
    alphas = [np.nan if each is None else float(each) for each in study.alphas]
    table = _table("compare", study, pairs, ("alpha",), alpha=alphas)
    table.attrs["notice"] = thresholds_notice(study, pairs)
    table.attrs["why_not_held_out"] = sentences(*dict.fromkeys(pair.why_not_held_out for pair in pairs))
    return table


@public
def front(
    data: Dataset,
    n: int | None = None,
    *,
    delta: float,
    alpha: float,
    beta: float,
    region: str = "all",
    quota: Quotas | None = None,
    include: SiteIds = (),
    exclude: SiteIds = (),
    spacing: float | None = None,
    floor: float | None = None,
    method: str = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    years: Numbers | None = None,
    months: Numbers | None = None,
    year_start: int | str = 1,
    drop: SiteIds = (),
    group: Groups = (),
    measure: str = "mean",
    threshold: str = "fixed",
    demand: GivenDemand | None = None,
    max_mw: Power | None = None,
    density: float | None = None,
    progress: Progress | bool = True,
    **demand_options: Unpack[DemandTable],
) -> pd.DataFrame:
    """Sets of sites from the highest yield to the lowest Γ, none of them beaten on both by another.

    Returns
    -------
    pandas.DataFrame
        A row for each set, which the columns that end in `_min` describe. The columns are as for `compare`.

    Examples
    --------
    >>> data = critwin.load("europe")
    >>> sets = critwin.front(data, 2, delta=24, alpha=0.2, beta=1, region="wind", time_limit=0.5)
    >>> sets.gamma_min.is_monotonic_decreasing and sets.capacity_factor_min.is_monotonic_decreasing
    True
    """
    study = study_from(locals(), SITING_SETTINGS)
    return _table("front", study, _run(choice_series.along_front, study, progress))


@public
def sizes(
    data: Dataset,
    n: int | None = None,
    *,
    delta: float,
    alpha: float,
    beta: float,
    region: str = "all",
    quota: Quotas | None = None,
    include: SiteIds = (),
    exclude: SiteIds = (),
    spacing: float | None = None,
    floor: float | None = None,
    method: str = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    years: Numbers | None = None,
    months: Numbers | None = None,
    year_start: int | str = 1,
    drop: SiteIds = (),
    group: Groups = (),
    measure: str = "mean",
    threshold: str = "fixed",
    demand: GivenDemand | None = None,
    max_mw: Power | None = None,
    density: float | None = None,
    progress: Progress | bool = True,
    **demand_options: Unpack[DemandTable],
) -> pd.DataFrame:
    """Γ against the number of sites, for numbers around `n` and without quotas.

    Returns
    -------
    pandas.DataFrame
        A row for each number `n`. The other columns are as for `compare`.

    Examples
    --------
    >>> data = critwin.load("europe")
    >>> critwin.sizes(data, 3, delta=24, alpha=0.2, beta=1, region="wind", time_limit=0.2).n.tolist()
    [1, 2, 3, 4, 5, 6, 8, 10, 15, 20]
    """
    study = study_from(locals(), SITING_SETTINGS)
    pairs = _run(choice_series.over_sizes, study, progress)
    table = _table("sizes", study, pairs, ("n", "quota"), n=[len(pair.min_gamma.sites) for pair in pairs])
    table.attrs.pop("demand_shared_by", None)
    return table


@public
def holdout(
    data: Dataset,
    n: int | None = None,
    *,
    delta: float,
    alpha: float,
    beta: float,
    train: Numbers | None = None,
    region: str = "all",
    quota: Quotas | None = None,
    include: SiteIds = (),
    exclude: SiteIds = (),
    spacing: float | None = None,
    floor: float | None = None,
    method: str = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    years: Numbers | None = None,
    months: Numbers | None = None,
    year_start: int | str = 1,
    drop: SiteIds = (),
    group: Groups = (),
    measure: str = "mean",
    threshold: str = "fixed",
    demand: GivenDemand | None = None,
    max_mw: Power | None = None,
    density: float | None = None,
    progress: Progress | bool = True,
    **demand_options: Unpack[DemandTable],
) -> pd.DataFrame:
    """The held-out check: both sets of sites are chosen on some years, and scored on the others.

    Returns
    -------
    pandas.DataFrame
        A row for the `years` that the sets were chosen on, and one for the others. The columns are as for `compare`.

    Examples
    --------
    "europe" has one year, which `year_start` cuts in two: the half before July belongs to the year 2011.

    >>> data = critwin.load("europe")
    >>> check = critwin.holdout(data, 3, delta=24, alpha=0.2, beta=1, region="wind", year_start="Jul", method="exact")
    >>> check[["years", "gamma_yield", "gamma_min"]].round(3)
      years  gamma_yield  gamma_min
    0  2011        0.030      0.006
    1  2012        0.055      0.023
    """
    study = study_from(locals(), SERIES_READS[choice_series.held_out])
    pairs = _run(choice_series.held_out, study, progress)
    periods = list(map(spans, choice_series.split_years(study)))
    table = _table("holdout", study, pairs, years=periods)
    table.attrs["train"] = periods[0]
    return table


def _run(series: choice_series.Series, study: Study, progress: Progress | bool) -> list[Tradeoff]:
    with showing(progress, _CHOOSING) as report:
        return series(study, lambda share, _: report(_CHOOSING, share))


def _table(
    function: str, study: Study, pairs: list[Tradeoff], varied: Collection[str] = (), **leading: list[Any]
) -> pd.DataFrame:
    table = pd.concat([pd.DataFrame(leading), tradeoff_table(pairs, held_out=function == "compare")], axis=1)
    table.attrs = attributes(function, Caption(study, set(SITING_SETTINGS) - set(varied))) | shape_of(table)
    return table
