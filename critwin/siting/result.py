"""A choice of sites, with how good it is and how much of that is proven."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from critwin.siting.problem import Problem
from critwin.siting.rules import Choice
from critwin.support.summary import Described

__all__ = ["SitingResult", "result_of"]


@dataclass(frozen=True)
class SitingResult(Described):
    """The sites that `critwin.select_sites` chose, with their Γ (`gamma`) and how much of that is proven (`status`)."""

    method: str
    sites: list[str]
    """Ids, in the data set's order."""
    critical_windows: int
    windows: int
    windows_left_out: int
    mean_capacity_factor: float
    lower_bound: int
    """No allowed choice has fewer critical windows than this."""

    @property
    def gamma(self) -> float:
        """The share of judged windows that are critical, from 0 to 1."""
        return self.critical_windows / self.windows

    @property
    def gap(self) -> float:
        """The largest share of these critical windows that a better choice could avoid."""
        return 1 - self.lower_bound / self.critical_windows if self.critical_windows else 0.0

    @property
    def status(self) -> Literal["optimal", "heuristic"]:
        """`optimal` only where the result meets its lower bound."""
        return "optimal" if self.critical_windows == self.lower_bound else "heuristic"

    def to_frame(self) -> pd.DataFrame:
        """The chosen rows of the site table, with each site's `mean_capacity_factor` and own `critical_share`."""
        return self.attrs.get("site_rows", pd.DataFrame(index=pd.Index(self.sites, name="site"))).copy()


def result_of(problem: Problem, method: str, choice: Choice, lower_bound: int) -> SitingResult:
    """Score a choice afresh, so that no method's own bookkeeping reaches the user."""
    choice = np.sort(choice)
    return SitingResult(
        method=method,
        sites=list(problem.data.sites.index[problem.constraints.candidates[choice]]),
        critical_windows=problem.critical_windows(choice),
        windows=problem.mask.windows.count,
        windows_left_out=problem.mask.windows.left_out,
        mean_capacity_factor=float(problem.constraints.yields[choice].mean()),
        lower_bound=lower_bound,
    )
