"""The settings and published results of Berger, Radu et al. (ERA5 over France, MAR over Greenland, 2008-2017)."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from critwin.support.values import plain

__all__ = [
    "ALPHA",
    "ALPHAS",
    "BETAS",
    "CASES",
    "DELTAS",
    "GAMMA",
    "GAMMA_DELTA",
    "SITING_DELTA",
    "TRADEOFF",
    "YEARS",
    "Case",
    "applies_to",
]

ALPHA = Fraction("0.35")
BETAS = tuple(Fraction(tenths, 10) for tenths in range(5, 11))
DELTAS = tuple(map(Fraction, (1, 24, 72, 168)))
GAMMA_DELTA = Fraction(24)
SITING_DELTA = Fraction(168)
YEARS = frozenset(range(2008, 2018))

GAMMA = {
    "France": (0.851, 0.804, 0.748, 0.666, 0.509, 0.106),
    "Greenland": (0.294, 0.204, 0.139, 0.085, 0.044, 0.003),
    "all": (0.774, 0.588, 0.324, 0.154, 0.053, 0.001),
}
"""Table 1: Γ at `BETAS`, for δ = 24 h and α = 0.35."""

TRADEOFF = {
    Fraction("0.15"): (0.996, 0.282),
    Fraction("0.35"): (0.364, 0.260),
    Fraction("0.40"): (0.276, 0.260),
    Fraction("0.45"): (0.204, 0.260),
    Fraction("0.65"): (0.019, 0.166),
}
"""Table 2: ΔΓ and Δu by α, for five sites in France, δ = 168 h and β = 1."""

ALPHAS = tuple(TRADEOFF)


@dataclass(frozen=True)
class Case:
    """A deployment of five sites at δ = 168 h, α = 0.35 and β = 1, with its published Γ."""

    label: str
    region: str
    quotas: tuple[str, ...]
    gamma: float

    def texts(self) -> dict[str, list[str]]:
        """Its settings, as in a link."""
        shared = {"delta": [plain(SITING_DELTA)], "alpha": [plain(ALPHA)], "beta": ["1"], "n": ["5"]}
        shared |= {"measure": ["mean"], "threshold": ["fixed"]}
        unset: dict[str, list[str]] = {
            name: [] for name in ("years", "months", "include", "exclude", "spacing", "floor")
        }
        return shared | unset | {"region": [self.region], "quota": list(self.quotas)}


CASES = (
    Case("5 in Greenland", "Greenland", (), 0.004),
    Case("5 in France", "France", (), 0.15),
    Case("5 anywhere", "all", (), 0.00005),
    Case("3 in France, 2 in Greenland", "all", ("France=3", "Greenland=2"), 0.0006),
)


def applies_to(regions: Iterable[str]) -> bool:
    """Whether a data set has the paper's regions, and no others."""
    return set(regions) == set(GAMMA)
