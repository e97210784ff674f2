"""From what each site measures to its capacity factor."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from critwin.conversion.wind import DEFAULT_HUB_HEIGHT_M, DEFAULT_SHEAR, shear_factor, turbine_curve
from critwin.io.options import ReadOptions, flag
from critwin.io.source import Block
from critwin.values import counted, listing

__all__ = ["Converter"]

_WIND_OPTIONS = ("height", "hub_height", "shear", "cut_out")


class Converter:
    """Brings wind speeds to hub height and through the farm curve, and leaves capacity factors alone."""

    def __init__(self, heights: pd.Series, is_speed: NDArray[np.bool_], options: ReadOptions) -> None:
        """`heights` is by site id, in metres, and NaN where unknown."""
        self._is_speed = is_speed
        self.notes: list[str] = []
        self.details: dict[str, Any] = {}
        if not is_speed.any():
            if unused := [flag(name) for name in options.changed() if name in _WIND_OPTIONS]:
                self.notes.append(f"The values are capacity factors, so {listing(unused)} had no effect.")
            return
        hub = options.hub_height or DEFAULT_HUB_HEIGHT_M
        shear = DEFAULT_SHEAR if options.shear is None else options.shear
        self._curve = turbine_curve(cut_out=options.cut_out) if options.cut_out else turbine_curve()
        self._factor = shear_factor(heights.fillna(hub).to_numpy(), hub, shear)
        self.details = {
            "turbine": self._curve.name,
            "hub_height_m": hub,
            "shear": shear,
            "cut_out_ms": self._curve.cut_out,
        }
        if len(unknown := heights.index[heights.isna() & is_speed]):
            where = (
                "" if len(unknown) == is_speed.sum() else f" at {counted(len(unknown), 'site')} ({listing(unknown, 4)})"
            )
            self.notes.append(
                f"The height of the wind speeds{where} is unknown and was taken as the hub height, "
                f"{hub:g} m; set --height, or height_m in the site table."
            )
        raised = f" (shear exponent {shear:g})" if (self._factor[is_speed] != 1).any() else ""
        self.notes.append(
            f"Wind speeds were converted with the farm curve of the {self._curve.name}, at a hub height of "
            f"{hub:g} m{raised} and a cut-out of {self._curve.cut_out:g} m/s."
        )

    def capacity_factors(self, values: Block, sites: slice | NDArray[np.intp]) -> Block:
        """`sites` says which site each column of `values` belongs to."""
        if not self._is_speed.any():
            return values
        output = self._curve.farm(values * self._factor[sites])
        return output if self._is_speed.all() else np.where(self._is_speed[sites], output, values)
