"""The highest-yield sites against the min-Γ sites, and how much evidence lies behind the difference."""

from dataclasses import dataclass
from typing import Any, Literal

from critwin.compute.gamma import critical_together
from critwin.compute.intervals import FEWEST_EVENTS, FEWEST_YEARS, Interval, gain_interval, years_held
from critwin.compute.yearly import yearly
from critwin.siting.problem import Problem
from critwin.siting.result import SitingResult

__all__ = ["Evidence", "Tradeoff", "Verdict"]

Verdict = Literal[
    "same sites",
    "nothing to gain",
    "too few events",
    "too few years",
    "could be chance",
    "not confirmed",
    "clear in these years",
    "holds in other years",
]


@dataclass(frozen=True)
class Evidence:
    yield_events: int
    min_gamma_events: int
    years: int
    interval: Interval | None
    """The paired 95% interval of ΔΓ. It takes both sets as given, so it flatters one chosen on these years."""


@dataclass(frozen=True)
class Tradeoff:
    highest_yield: SitingResult
    min_gamma: SitingResult
    evidence: Evidence
    elimination: SitingResult | None = None
    """The paper's algorithm, where it can honour the rules and another method was asked for."""
    held_out: "Tradeoff | None" = None
    """Two sets that were chosen in the same way on some of the years, scored on the others."""
    why_not_held_out: str = ""

    @classmethod
    def of(cls, problem: Problem, highest_yield: SitingResult, min_gamma: SitingResult) -> "Tradeoff":
        data, mask = problem.data, problem.mask
        before, after = (
            yearly(data, mask.windows, critical_together(mask, data.positions(result.sites), problem.beta))
            for result in (highest_yield, min_gamma)
        )
        interval = gain_interval(before.critical, after.critical, before.windows, (before.events, after.events))
        if interval and highest_yield.sites == min_gamma.sites:
            interval = (0.0, 0.0)
        return cls(
            highest_yield, min_gamma, Evidence(before.events, after.events, years_held(before.windows), interval)
        )

    @classmethod
    def from_json(cls, fields: dict[str, Any]) -> "Tradeoff":
        """The inverse of `dataclasses.asdict`."""
        interval, elimination, held_out = fields["evidence"]["interval"], fields["elimination"], fields["held_out"]
        return cls(
            SitingResult(**fields["highest_yield"]),
            SitingResult(**fields["min_gamma"]),
            Evidence(**fields["evidence"] | {"interval": interval and tuple(interval)}),
            elimination and SitingResult(**elimination),
            held_out and cls.from_json(held_out),
            fields["why_not_held_out"],
        )

    @property
    def gamma_gain(self) -> float | None:
        """ΔΓ = (Γ_yield - Γ_min) / Γ_yield; None where Γ_yield is 0."""
        return _relative_drop(self.highest_yield.critical_windows, self.min_gamma.critical_windows)

    @property
    def held_out_gain(self) -> float | None:
        return self.held_out.gamma_gain if self.held_out else None

    @property
    def capacity_factor_loss(self) -> float | None:
        """Δu = (u_yield - u_min) / u_yield; None where u_yield is 0."""
        return _relative_drop(self.highest_yield.mean_capacity_factor, self.min_gamma.mean_capacity_factor)

    @property
    def verdict(self) -> Verdict:
        """The first reason to doubt ΔΓ, if there is one."""
        evidence, held_out = self.evidence, self.held_out
        if self.highest_yield.sites == self.min_gamma.sites:
            return "same sites"
        if self.gamma_gain is None:
            return "nothing to gain"
        if max(evidence.yield_events, evidence.min_gamma_events) < FEWEST_EVENTS:
            return "too few events"
        if evidence.years < FEWEST_YEARS:
            return "too few years"
        if evidence.interval is None or evidence.interval[0] <= 0 <= evidence.interval[1]:
            return "could be chance"
        if held_out is None or self.gamma_gain < 0:
            return "clear in these years"
        if (held_out.gamma_gain or 0) <= 0:
            return "not confirmed"
        if held_out.evidence.interval is None:
            return "clear in these years"
        return "holds in other years" if held_out.evidence.interval[0] > 0 else "not confirmed"


def _relative_drop(before: float, after: float) -> float | None:
    return (before - after) / before if before else None
