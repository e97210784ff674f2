"""Standard normal weather: random waves that drift east and fade, and local winds of their own."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

__all__ = ["Band", "LocalWind", "Weather"]

_DRIFT_KM_PER_HOUR = 30.0
_SMOOTHING_HOURS = 2.0
_SPIN_UP_HOURS = 2000


@dataclass(frozen=True)
class Band:
    """Weather of one size."""

    share: float
    """Of the variance, relative to the other bands."""
    size_km: float
    """The correlation at a distance d is about exp(-(d / size)² / 2)."""
    memory_hours: float
    waves: int
    drifts: bool = True


@dataclass(frozen=True)
class LocalWind:
    """A wind that comes and goes on its own, such as the Mistral."""

    share: NDArray[np.float64]
    """Of each site's variance. The local winds of a site sum to less than 1."""
    memory_hours: float


class Weather:
    """An endless hourly series at points (east, north) in km, with mean 0 and variance 1 at each."""

    def __init__(
        self, points: NDArray[np.float64], bands: list[Band], winds: list[LocalWind], rng: np.random.Generator
    ) -> None:
        waves = [band for band in bands for _ in range(band.waves)]
        wavenumbers = np.concatenate([_wavenumbers(band) for band in bands])
        shares = np.array([band.share / band.waves for band in waves])
        widespread = np.outer(shares / shares.sum(), 1 - sum(wind.share for wind in winds))
        patterns = np.vstack(
            [np.sqrt(widespread) * np.exp(1j * wavenumbers @ points.T), *(np.sqrt(w.share) for w in winds)]
        )
        drift = wavenumbers[:, 0] * [_DRIFT_KM_PER_HOUR * band.drifts for band in waves]
        turn = np.exp(-1j * np.pad(drift, (0, len(winds))))
        memory = np.exp(-1 / np.array([b.memory_hours for b in waves] + [w.memory_hours for w in winds]))
        smoothing = np.exp(-1 / _SMOOTHING_HOURS)
        # Each amplitude is white noise through two first-order filters, which leaves this variance.
        variance = (1 + memory * smoothing) / ((1 - memory * smoothing) * (1 - memory**2) * (1 - smoothing**2))
        patterns /= np.sqrt(variance)[:, None]
        self._patterns = np.stack([patterns.real, -patterns.imag], 1).reshape(-1, len(points)).astype("f4")
        self._poles = (np.array([memory, np.full_like(memory, smoothing)]) * turn).astype(np.complex64)
        self._state = np.zeros_like(self._poles)
        self._rng = rng
        self._amplitudes(_SPIN_UP_HOURS)

    def advance(self, hours: int) -> NDArray[np.float32]:
        """The next hours, time by point."""
        return self._amplitudes(hours).view(np.float32) @ self._patterns

    def _amplitudes(self, hours: int) -> NDArray[np.complex64]:
        series = self._rng.standard_normal((hours, len(self._patterns)), np.float32).view(np.complex64)
        for pole, state in zip(self._poles, self._state, strict=True):
            previous = state
            for row in series:
                row += pole * previous
                previous = row
            state[:] = previous
        return series


def _wavenumbers(band: Band) -> NDArray[np.float64]:
    """In radians per km: a golden-angle spiral, which covers a Gaussian spectrum evenly with few waves."""
    number = np.arange(band.waves) + 0.5
    radius = np.sqrt(-2 * np.log(1 - number / band.waves)) / band.size_km
    angle = number * np.pi * (3 - np.sqrt(5)) / 2
    return radius[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])
