"""Pairs of site sets as the rows of a DataFrame, and back."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from critwin.siting.result import SitingResult
from critwin.siting.tradeoff import Evidence, Tradeoff

__all__ = ["tradeoff_table", "tradeoffs_in"]


def tradeoff_table(pairs: Sequence[Tradeoff], held_out: bool) -> pd.DataFrame:
    return pd.DataFrame(_row(pair) | (_held_out_cells(pair) if held_out else {}) for pair in pairs)


def _row(pair: Tradeoff) -> dict[str, Any]:
    low, high = pair.evidence.interval or (np.nan, np.nan)
    return {
        "gamma_yield": pair.highest_yield.gamma,
        "gamma_min": pair.min_gamma.gamma,
        "gamma_gain": _or_nan(pair.gamma_gain),
        "capacity_factor_yield": pair.highest_yield.mean_capacity_factor,
        "capacity_factor_min": pair.min_gamma.mean_capacity_factor,
        "capacity_factor_loss": _or_nan(pair.capacity_factor_loss),
        "status": pair.min_gamma.status,
        "windows": pair.min_gamma.windows,
        "windows_left_out": pair.min_gamma.windows_left_out,
        "sites_yield": pair.highest_yield.sites,
        "sites_min": pair.min_gamma.sites,
        "critical_windows_yield": pair.highest_yield.critical_windows,
        "critical_windows_min": pair.min_gamma.critical_windows,
        "events_yield": pair.evidence.yield_events,
        "events_min": pair.evidence.min_gamma_events,
        "gamma_gain_low": low,
        "gamma_gain_high": high,
        "evidence": pair.verdict,
    }


def _held_out_cells(pair: Tradeoff) -> dict[str, float]:
    check = pair.held_out
    return {
        "gamma_gain_held_out": _or_nan(pair.held_out_gain),
        "critical_windows_yield_held_out": float(check.highest_yield.critical_windows) if check else np.nan,
        "critical_windows_min_held_out": float(check.min_gamma.critical_windows) if check else np.nan,
    }


def _or_nan(share: float | None) -> float:
    return np.nan if share is None else share


def tradeoffs_in(table: pd.DataFrame) -> list[Tradeoff]:
    """With all that figures draw, but without bounds and years: their `status` and `verdict` say nothing."""
    return [_pair(row) for row in table.reset_index().to_dict("records")]


def _pair(row: dict[Any, Any]) -> Tradeoff:
    by_yield, by_gamma = (
        SitingResult(
            method="",
            sites=list(row[f"sites_{end}"]),
            critical_windows=row[f"critical_windows_{end}"],
            windows=row["windows"],
            windows_left_out=row["windows_left_out"],
            mean_capacity_factor=row[f"capacity_factor_{end}"],
            lower_bound=0,
        )
        for end in ("yield", "min")
    )
    interval = None if np.isnan(row["gamma_gain_low"]) else (row["gamma_gain_low"], row["gamma_gain_high"])
    pair = Tradeoff(by_yield, by_gamma, Evidence(row["events_yield"], row["events_min"], 0, interval))
    if np.isnan(row.get("critical_windows_yield_held_out", np.nan)):
        return pair
    check = Tradeoff(
        replace(by_yield, critical_windows=int(row["critical_windows_yield_held_out"])),
        replace(by_gamma, critical_windows=int(row["critical_windows_min_held_out"])),
        pair.evidence,
    )
    return replace(pair, held_out=check)
