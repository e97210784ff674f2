"""The library's public functions. Each checks its arguments and hands over to `compute` or `siting`."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from critwin import paper
from critwin.compute.criterion import Criterion, as_alpha, as_beta
from critwin.compute.gamma import gamma_curve
from critwin.compute.windows import judged_windows, left_out_note
from critwin.dataset import ALL, Dataset
from critwin.errors import InputError
from critwin.siting.problem import Problem
from critwin.siting.request import Request, as_method, as_quotas, as_site_count
from critwin.siting.result import SitingResult
from critwin.siting.solve import solve
from critwin.siting.tradeoff import Tradeoff
from critwin.values import as_list

__all__ = ["compare", "criticality", "select_sites"]


def criticality(
    data: Dataset, delta: float, alpha: float, beta: float | Iterable[float | Fraction] = paper.BETAS
) -> xr.DataArray:
    """Γ of each region and of their union `all`: the share of windows critical at a share `beta` or more of the sites.

    A window of `delta` hours is critical at a site when its mean capacity factor is at most `alpha`.
    The result is region by beta. Its coordinate `critical_windows` holds the counts, and its attributes
    say how many windows were judged and left out.
    """
    criterion = Criterion.of(delta, alpha)
    betas = [as_beta(share) for share in as_list(beta)]
    windows = judged_windows(_checked(data), criterion.delta)
    curves = [gamma_curve(data, criterion, sites) for sites in data.regions.values()]
    critical = np.array([[curve.critical_windows(share) for share in betas] for curve in curves], np.int64)
    return xr.DataArray(
        critical / windows.count,
        dims=("region", "beta"),
        coords={
            "region": list(data.regions),
            "beta": [float(share) for share in betas],
            "critical_windows": (("region", "beta"), critical),
        },
        name="gamma",
        attrs={
            "delta": float(criterion.delta),
            "alpha": float(criterion.alpha),
            "windows": windows.count,
            "windows_left_out": windows.left_out,
            "note": left_out_note(data, windows),
            "origin": data.provenance.origin,
        },
    )


def select_sites(
    data: Dataset,
    n: int | None = None,
    *,
    delta: float,
    alpha: float,
    beta: float,
    region: str = ALL,
    quota: Mapping[str, int] | Iterable[str] | None = None,
    method: str = "elimination",
) -> SitingResult:
    """Choose `n` sites from `region`, or by `quota` such as {"France": 3, "Greenland": 2}, with a low Γ."""
    request = Request(None if n is None else as_site_count(n), region, as_quotas(quota))
    return solve(Problem.of(_checked(data), Criterion.of(delta, alpha), as_beta(beta), request), as_method(method))


def compare(
    data: Dataset,
    n: int | None = None,
    *,
    alpha: float | Iterable[float | Fraction] = paper.ALPHAS,
    method: str = "elimination",
    **options: Any,
) -> pd.DataFrame:
    """The highest-yield sites against the min-Γ sites, a row for each `alpha`. Options as for `select_sites`.

    `gamma_gain` is ΔΓ, NaN where the yield set's Γ is 0; `capacity_factor_loss` is Δu.
    """
    rows = []
    for share in map(as_alpha, as_list(alpha)):
        pair = Tradeoff(
            share,
            *(select_sites(data, n, alpha=float(share), method=name, **options) for name in ("yield", method)),
        )
        rows.append(_comparison_row(pair))
    table = pd.DataFrame(rows).astype({"gamma_gain": float, "capacity_factor_loss": float})
    table.attrs["origin"] = data.provenance.origin
    return table


def _comparison_row(pair: Tradeoff) -> dict[str, Any]:
    return {
        "alpha": float(pair.alpha),
        "gamma_yield": pair.highest_yield.gamma,
        "gamma_min": pair.min_gamma.gamma,
        "gamma_gain": pair.gamma_gain,
        "capacity_factor_yield": pair.highest_yield.mean_capacity_factor,
        "capacity_factor_min": pair.min_gamma.mean_capacity_factor,
        "capacity_factor_loss": pair.capacity_factor_loss,
        "status": pair.min_gamma.status,
        "windows": pair.min_gamma.windows,
        "windows_left_out": pair.min_gamma.windows_left_out,
        "sites_yield": pair.highest_yield.sites,
        "sites_min": pair.min_gamma.sites,
    }


def _checked(data: Any) -> Dataset:
    if not isinstance(data, Dataset):
        raise InputError(
            f"Expected a critwin data set, not a {type(data).__name__}. Pass it through critwin.load first."
        )
    return data
