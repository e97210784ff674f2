"""The most that each site can hold."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from critwin.dataset import Dataset
from critwin.dataset.technologies import shore_named
from critwin.support.values import counted
from critwin.system.grid_cells import cell_areas
from critwin.system.site_costs import technologies_written
from critwin.system.site_numbers import site_numbers

__all__ = ["Potential", "potential_of"]

# In MW/km²: half of a cell is taken to be usable, at 5 on land and 6 at sea.
_DENSITY, _OFFSHORE_DENSITY = 2.5, 3.0


@dataclass(frozen=True, eq=False)
class Potential:
    mw: NDArray[np.float64]
    """For each site, with what is built there; infinite where there is no limit."""
    note: str = ""
    """What was assumed, as a sentence."""


def potential_of(data: Dataset, max_mw: float | None = None, density: float | None = None) -> Potential:
    """The site table's `max_mw`; else `max_mw`; else, on a grid, a cell's area times `density` in MW/km²."""
    listed = site_numbers(data, "max_mw", may_be_inf=True)
    is_open = np.isnan(listed)
    if max_mw is not None:
        return Potential(np.where(is_open, max_mw, listed))
    mw, areas = np.where(is_open, np.inf, listed), cell_areas(data)
    cells = is_open & ~np.isnan(areas)
    if not cells.any():
        return Potential(mw)
    densities = _usual_densities(data)[cells] if density is None else np.full(cells.sum(), density)
    mw[cells] = areas[cells] * densities
    return Potential(mw, _note(mw[cells], densities))


def _usual_densities(data: Dataset) -> NDArray[np.float64]:
    written = technologies_written(data)
    is_offshore = np.isin(written, [text for text in set(written) if shore_named(text) == "offshore"])
    return np.where(is_offshore, _OFFSHORE_DENSITY, _DENSITY)


def _note(mw: NDArray[np.float64], densities: NDArray[np.float64]) -> str:
    density = f"{densities.min():g} MW/km²"
    if densities.max() > densities.min():
        density += f" ({densities.max():g} offshore)"
    ends = dict.fromkeys(f"{end:,.0f}" if end >= 100 else f"{end:.3g}" for end in (mw.min(), mw.max()))
    return (
        f"The potential of {counted(len(mw), 'grid cell')} is taken as area times {density}, "
        f"which is {' to '.join(ends)} MW per cell."
    )
