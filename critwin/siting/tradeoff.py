"""What choosing for complementarity gains in Γ and costs in yield."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from critwin.siting.elimination import can_eliminate
from critwin.siting.problem import Problem
from critwin.siting.request import DEFAULT_SECONDS, Effort
from critwin.siting.result import SitingResult
from critwin.siting.solve import solve

__all__ = ["Tradeoff", "tradeoff"]


@dataclass(frozen=True)
class Tradeoff:
    """The highest-yield sites against the min-Γ sites."""

    highest_yield: SitingResult
    min_gamma: SitingResult
    elimination: SitingResult | None = None
    """The paper's algorithm, where it can honour the rules and another method was asked for."""

    @property
    def gamma_gain(self) -> float | None:
        """ΔΓ = (Γ_yield - Γ_min) / Γ_yield; None where Γ_yield is 0."""
        return _relative_drop(self.highest_yield.critical_windows, self.min_gamma.critical_windows)

    @property
    def capacity_factor_loss(self) -> float | None:
        """Δu = (u_yield - u_min) / u_yield; None where u_yield is 0."""
        return _relative_drop(self.highest_yield.mean_capacity_factor, self.min_gamma.mean_capacity_factor)


def tradeoff(
    problem: Problem, effort: Effort, watch: Callable[[float, Tradeoff], None], starts: Iterable[SitingResult] = ()
) -> Tradeoff:
    by_yield = solve(problem, Effort("yield"))
    best = solve(problem, effort, lambda share, so_far: watch(share, Tradeoff(by_yield, so_far)), starts)
    pair = Tradeoff(by_yield, best)
    if effort.method in DEFAULT_SECONDS and can_eliminate(problem.constraints):
        return replace(pair, elimination=solve(problem, Effort("elimination")))
    return pair


def _relative_drop(before: float, after: float) -> float | None:
    return (before - after) / before if before else None
