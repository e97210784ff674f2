"""Which sites are the cells of a grid. A data set does not say, so their places and names decide."""

from threading import Lock

import numpy as np
import pandas as pd
from cachetools import LRUCache, cached
from numpy.typing import NDArray

from critwin.dataset import Dataset
from critwin.dataset.technologies import technologies_of
from critwin.geo.lattices import FEWEST_CELLS, CellSize, cell_size

__all__ = ["cell_areas"]

_COORDINATES = r"\d\.\d+°?[NS][_ ]\d+\.\d+°?[EW]"  # As in "48.25N_4.50W" and "48.25°N 4.50°W".
_FEWEST_NAMED_CELLS = 4


@cached(LRUCache(8), key=lambda data: data.sites_fingerprint, lock=Lock())
def cell_areas(data: Dataset) -> NDArray[np.float64]:
    """Each site's cell in km², read-only; NaN for a site that is no cell of a latitude-longitude grid."""
    sites = data.sites
    is_named = sites.index.astype("str").str.contains(_COORDINATES)
    is_named |= sites["name"].astype("str").str.contains(_COORDINATES, na=False).to_numpy(bool)
    places = pd.DataFrame(
        {
            "lat": sites["lat"].to_numpy(float),
            "lon": sites["lon"].to_numpy(float),
            "region": sites["region"].astype("str").fillna("").to_numpy(),
            "technology": technologies_of(sites).to_numpy(),
            "is_named": is_named,
        }
    ).dropna()
    areas = np.full(data.n_sites, np.nan)
    for _, alike in places.groupby(["technology", "is_named"]):
        lat, lon = alike["lat"].to_numpy(), alike["lon"].to_numpy()
        regions = [np.asarray(members) for members in alike.groupby("region").indices.values()]
        sizes = _cell_sizes(lat, lon, regions, are_named=bool(alike["is_named"].iloc[0]))
        for members, size in zip(regions, sizes, strict=True):
            if size:
                areas[alike.index[members]] = size.area_km2(lat[members])
    areas.flags.writeable = False
    return areas


def _cell_sizes(
    lat: NDArray[np.float64], lon: NDArray[np.float64], regions: list[NDArray[np.intp]], are_named: bool
) -> list[CellSize | None]:
    """Each region's own or, where it is too small or too scattered to tell, that of the grid that all make up."""
    fewest = _FEWEST_NAMED_CELLS if are_named else FEWEST_CELLS
    sizes = [cell_size(lat[members], lon[members], fewest) for members in regions]
    if all(sizes) or (of_all := cell_size(lat, lon, fewest)) is None:
        return sizes
    # Farms with round coordinates may lie on a grid's lattice too, but they stand alone.
    adjoins = of_all.have_neighbours(lat, lon)
    for number, members in enumerate(regions):
        if sizes[number] is None and (are_named or adjoins[members].mean() > 0.5):
            sizes[number] = of_all
    return sizes
