"""What choosing for complementarity gains in Γ and costs in yield."""

from dataclasses import dataclass
from fractions import Fraction

from critwin.siting.problem import Problem
from critwin.siting.result import SitingResult
from critwin.siting.solve import solve

__all__ = ["Tradeoff", "tradeoff"]


@dataclass(frozen=True)
class Tradeoff:
    """The highest-yield sites against the min-Γ sites, at one α."""

    alpha: Fraction
    highest_yield: SitingResult
    min_gamma: SitingResult

    @property
    def gamma_gain(self) -> float | None:
        """ΔΓ = (Γ_yield - Γ_min) / Γ_yield; None where Γ_yield is 0."""
        return _relative_drop(self.highest_yield.critical_windows, self.min_gamma.critical_windows)

    @property
    def capacity_factor_loss(self) -> float | None:
        """Δu = (u_yield - u_min) / u_yield; None where u_yield is 0."""
        return _relative_drop(self.highest_yield.mean_capacity_factor, self.min_gamma.mean_capacity_factor)


def tradeoff(problem: Problem, alpha: Fraction, method: str) -> Tradeoff:
    return Tradeoff(alpha, solve(problem, "yield"), solve(problem, method))


def _relative_drop(before: float, after: float) -> float | None:
    return (before - after) / before if before else None
