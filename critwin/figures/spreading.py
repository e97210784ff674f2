"""Moving marks apart where they would cover each other."""

import numpy as np
from numpy.typing import NDArray

__all__ = ["spread"]

_RADII = np.arange(1.25, 8, 0.25)  # From over 1, so that a little of the line to the true place shows.
_ANGLES = np.linspace(0, 2 * np.pi, 24, endpoint=False)
_STEPS = np.outer(_RADII, np.exp(1j * _ANGLES)).ravel()


def spread(
    points: NDArray[np.float64], avoided: NDArray[np.float64], apart: float, corner: NDArray[np.float64]
) -> NDArray[np.float64]:
    """Rows of x and y, at least `apart` from each other.

    A point stays unless an earlier one that stays is too near. It then takes the nearest free place, which is also
    clear of those `avoided` and, if possible, within `corner` of the origin.
    """
    places = points @ (1, 1j)
    stays = np.zeros(len(places), bool)
    for at, place in enumerate(places):
        stays[at] = (abs(places[stays] - place) >= apart).all()
    taken = np.concatenate([places[stays], avoided @ (1, 1j)])
    for at in np.flatnonzero(~stays).tolist():
        tried = places[at] + apart * _STEPS
        room = abs(tried[:, None] - taken).min(axis=1)
        is_outside = (abs(tried.real) > corner[0]) | (abs(tried.imag) > corner[1])
        # Of equally near places, the roomiest lies on the point's own side of its neighbour.
        places[at] = tried[np.lexsort((-room, abs(_STEPS).round(6), is_outside, room < apart))[0]]
        taken = np.append(taken, places[at])
    return np.column_stack([places.real, places.imag])
