"""The usual practice: build where the mean capacity factor is highest."""

import numpy as np

from critwin.siting.problem import Choice, Problem

__all__ = ["highest_yield"]


def highest_yield(problem: Problem) -> Choice:
    """The best sites of each group; the first site on a tie."""
    rules = problem.constraints
    order = np.argsort(-rules.capacity, kind="stable")
    return np.concatenate([order[rules.group[order] == group][:quota] for group, quota in enumerate(rules.quota)])
