"""The criticality index Γ of a set of sites, for every β at once."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from critwin.compute.bits import Bits, counts
from critwin.compute.masks import WindowMask
from critwin.compute.windows import Windows

__all__ = ["GammaCurve", "critical_together", "curve_of", "sites_needed"]


def sites_needed(beta: Fraction, n_sites: int) -> int:
    """At how many of `n_sites` a window must be critical to be critical for them all: ⌈β n⌉, exactly."""
    return -(-beta.numerator * n_sites // beta.denominator)


@dataclass(frozen=True, eq=False)
class GammaCurve:
    """Γ against β for one set of sites and one criterion."""

    at_least: NDArray[np.int64]
    """Element k counts the windows that are critical at k or more of the sites."""

    @classmethod
    def of_histogram(cls, exactly: NDArray[np.int64]) -> "GammaCurve":
        """Element k of `exactly` counts the windows that are critical at exactly k sites."""
        return cls(np.cumsum(exactly[::-1])[::-1])

    @property
    def n_sites(self) -> int:
        return len(self.at_least) - 1

    @property
    def windows(self) -> int:
        return int(self.at_least[0])

    def critical_windows(self, beta: Fraction) -> int:
        return int(self.at_least[sites_needed(beta, self.n_sites)])

    def gamma(self, beta: Fraction) -> float:
        """Share of windows critical at a share `beta` or more of the sites (Γ in Berger et al.)."""
        return self.critical_windows(beta) / self.windows


def critical_together(mask: WindowMask, sites: NDArray[np.intp], beta: Fraction) -> NDArray[np.bool_]:
    """Whether each window is judged, and critical at a share `beta` or more of the sites at these positions."""
    return (mask.critical_sites_per_window(sites) >= sites_needed(beta, len(sites))) & mask.windows.judged


def curve_of(bits: Bits, windows: Windows, sites: NDArray[np.intp]) -> GammaCurve:
    """The curve of the sites at these positions in a mask's `bits`."""
    critical_sites = counts(bits, sites, len(windows.judged))[windows.judged]
    return GammaCurve.of_histogram(np.bincount(critical_sites, minlength=len(sites) + 1))
