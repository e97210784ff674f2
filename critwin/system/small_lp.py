"""A small, dense linear program that HiGHS solves again from its last basis as rows and columns come and go."""

from dataclasses import dataclass
from typing import Any, cast

import highspy
import numpy as np
from numpy.typing import NDArray

__all__ = ["SmallLp", "Solved"]

_OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
}
_NEGLIGIBLE = 1e-9


@dataclass(frozen=True, eq=False)
class Solved:
    values: NDArray[np.float64]
    row_duals: NDArray[np.float64]


class SmallLp:
    """It is minimised, and every column is 0 or more."""

    def __init__(self) -> None:
        self._highs = cast(Any, highspy.Highs())
        for option, value in _OPTIONS.items():
            self._highs.setOptionValue(option, value)

    def add_columns(self, costs: NDArray[np.float64], most: NDArray[np.float64], factors: NDArray[np.float64]) -> None:
        """`factors` is row by new column."""
        columns, rows = np.nonzero(np.abs(factors.T) > _NEGLIGIBLE)
        starts = np.searchsorted(columns, np.arange(len(costs)))
        entries = len(rows), starts.astype(np.int32), rows.astype(np.int32), factors[rows, columns]
        self._highs.addCols(len(costs), costs, np.zeros(len(costs)), most, *entries)

    def add_row(self, least: float, most: float, factors: NDArray[np.float64]) -> None:
        columns = np.flatnonzero(np.abs(factors) > _NEGLIGIBLE).astype(np.int32)
        self._highs.addRow(least, most, len(columns), columns, factors[columns])

    def delete_rows(self, rows: NDArray[np.intp]) -> None:
        self._highs.deleteRows(len(rows), rows.astype(np.int32))

    def delete_columns(self, columns: NDArray[np.intp]) -> None:
        self._highs.deleteCols(len(columns), columns.astype(np.int32))

    def set_bounds(self, least: NDArray[np.float64], most: NDArray[np.float64]) -> None:
        self._highs.changeColsBounds(len(least), np.arange(len(least), dtype=np.int32), least, most)

    def solve(self) -> Solved | None:
        """None if no optimum is found, even from a fresh start."""
        for _ in range(2):
            self._highs.run()
            if self._highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
                solution = self._highs.getSolution()
                return Solved(np.array(solution.col_value), np.array(solution.row_dual))
            self._highs.clearSolver()
        return None
