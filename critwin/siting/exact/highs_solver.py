"""The program that runs HiGHS, in a process of its own so that it can be stopped at any moment.

It reads one model from standard input, as a length and an .npz archive, and ends when that input closes. It writes
lines of JSON: {"chosen": [...]} for a set of sites, and {"bound": x} for a lower bound on the windows lost.

Most windows are never at risk, so the model starts with the hard ones, and takes in others only when a solution loses
them. Leaving windows out can only lower the count, so the bound of every round is valid.
"""

import io
import json
import os
import sys
import threading
from typing import Any, cast

import highspy
import numpy as np
from numpy.typing import NDArray

_MOST_ENTRIES = 4_000_000  # In the matrix. HiGHS takes some hundred bytes for each.
_MOST_CLASHES = 300_000
_FLOOR_SCALE = 1000  # So that the solver's tolerance is far below a difference in capacity factor that matters.
_OPTIONS = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": 0.5, "presolve": "off"}

Arrays = dict[str, NDArray[Any]]


class Model:
    """A binary column for each site, then one for each kind of window: 1 if it is lost."""

    def __init__(self, given: Arrays) -> None:
        self._given, self._sites, self._left = given, len(given["group"]), int(given["left"])
        self._included = np.zeros(len(given["tolerated"]), bool)
        self._bound = 0.0
        self._highs = cast(Any, highspy.Highs())
        for option, value in _OPTIONS.items():
            self._highs.setOptionValue(option, value)
        self._highs.cbMipImprovingSolution.subscribe(lambda event: self._report_set(event.data_out.mip_solution))
        self._highs.cbMipInterrupt.subscribe(lambda event: self._report_bound(event.data_out.mip_dual_bound))
        for _ in range(self._sites):
            self._add_column(0, whole=True)
        self._add_rules()

    def solve(self) -> None:
        best = self._given["start"]
        windows = np.flatnonzero(self._given["hard"] | self._lost(best))
        while self._add_windows(windows):
            start = np.isin(np.arange(self._sites), best).astype(float)
            self._highs.setSolution(self._sites, np.arange(self._sites, dtype=np.int32), start)
            self._highs.run()
            if self._highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
                return
            chosen = self._report_set(self._highs.getSolution().col_value)
            self._report_bound(self._highs.getInfo().mip_dual_bound)
            best = min(best, chosen, key=lambda sites: self._lost(sites).sum())
            windows = np.flatnonzero(self._lost(chosen) & ~self._included)

    def _lost(self, chosen: NDArray[np.intp]) -> NDArray[np.bool_]:
        rows = self._given["critical"][chosen].view(np.uint8)
        critical = np.unpackbits(rows, axis=1, count=len(self._included), bitorder="little").sum(axis=0)
        return critical > self._given["tolerated"]

    def _add_rules(self) -> None:
        given, everywhere = self._given, np.arange(self._sites)
        self._add_row(self._left, self._left, everywhere)
        for group, (least, most) in enumerate(zip(given["least"], given["most"], strict=True)):
            self._add_row(least, most, np.flatnonzero(given["group"] == group))
        if given["least_total"] > 0:
            self._add_row(_FLOOR_SCALE * given["least_total"], np.inf, everywhere, _FLOOR_SCALE * given["yields"])
        for site in range(self._sites) if given["too_close"] else ():
            if self._highs.getNumRow() > _MOST_CLASHES:
                break  # Without the other clashes the bounds still hold, and the caller checks every set.
            distances = ((given["points"][:site] - given["points"][site]) ** 2).sum(axis=1)
            for other in np.flatnonzero(distances < given["too_close"]):
                self._add_row(-np.inf, 1, np.array([other, site]))

    def _add_windows(self, windows: NDArray[np.intp]) -> bool:
        """Add a row for each kind of window among these. Whether there were any, and room for them."""
        self._included[windows] = True
        by_byte, kinds = self._given["critical"].view(np.uint8), dict[tuple[bytes, int], int]()
        for window in windows:
            kind = np.packbits(by_byte[:, window >> 3] >> (window & 7) & 1).tobytes(), self._given["tolerated"][window]
            kinds[kind] = kinds.get(kind, 0) + 1
        entries = self._highs.getNumNz()
        for (packed, tolerated), count in kinds.items():
            critical = np.unpackbits(np.frombuffer(packed, np.uint8), count=self._sites).view(bool)
            worst_excess = min(critical.sum(), self._left) - tolerated
            lost = self._add_column(count, whole=worst_excess > 1)
            # The number of sites is fixed, so the row can count the critical or the producing ones: take the fewer.
            if 2 * critical.sum() < self._sites:
                sites, sign, most = np.flatnonzero(critical), 1, tolerated
            else:
                sites, sign, most = np.flatnonzero(~critical), -1, tolerated - self._left
            self._add_row(-np.inf, most, np.append(sites, lost), np.append(np.full(len(sites), sign), -worst_excess))
            if (entries := entries + len(sites)) > _MOST_ENTRIES:
                return False
        return bool(kinds)

    def _add_column(self, cost: int, whole: bool) -> int:
        column: int = self._highs.getNumCol()
        self._highs.addCol(cost, 0, 1, 0, np.empty(0, np.int32), np.empty(0))
        if whole:
            self._highs.changeColIntegrality(column, highspy.HighsVarType.kInteger)
        return column

    def _add_row(self, least: Any, most: Any, columns: NDArray[np.intp], factors: Any = 1) -> None:
        values = np.full(len(columns), factors, float)
        self._highs.addRow(float(least), float(most), len(columns), columns.astype(np.int32), values)

    def _report_set(self, values: Any) -> NDArray[np.intp]:
        chosen = np.flatnonzero(np.asarray(values)[: self._sites] > 0.5)
        print(json.dumps({"chosen": chosen.tolist()}), flush=True)
        return chosen

    def _report_bound(self, bound: float) -> None:
        if self._bound < bound < np.inf:
            self._bound = bound
            print(json.dumps({"bound": bound}), flush=True)


def _end_with_parent() -> None:
    """However the parent ends, its end of the pipe closes."""
    os.read(sys.stdin.fileno(), 1)
    os._exit(0)


def main() -> None:
    length = int.from_bytes(sys.stdin.buffer.read(8), "little")
    given = dict(np.load(io.BytesIO(sys.stdin.buffer.read(length)), allow_pickle=False))
    threading.Thread(target=_end_with_parent, daemon=True).start()
    Model(given).solve()


if __name__ == "__main__":
    main()
