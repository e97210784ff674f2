"""A network file read as PyPSA's documentation defines it, and solved as one LP, for where PyPSA is not installed."""

import io

import numpy as np
import pandas as pd
import xarray as xr
from scipy import sparse
from scipy.optimize import linprog

DEFAULTS = {
    "p_nom_extendable": False,
    "e_nom_extendable": False,
    "p_min_pu": 0,
    "marginal_cost": 0,
    "e_sum_max": np.inf,
    "efficiency": 1,
}


def opened(network):
    return xr.load_dataset(io.BytesIO(network.content), engine="h5netcdf")


def components(file, kind):
    """A row for each, with the attributes that the file gives."""
    if f"{kind}_i" not in file.coords:
        return pd.DataFrame()
    names = [name for name, values in file.data_vars.items() if values.dims == (f"{kind}_i",)]
    return pd.DataFrame({name.removeprefix(f"{kind}_"): file[name].values for name in names}, file[f"{kind}_i"].values)


class Program:
    def __init__(self):
        self.costs, self.bounds, self.limits, self.entries = [], [], [], []

    def variables(self, count, least=-np.inf, most=np.inf, cost=0):
        self.costs.extend(np.broadcast_to(cost, count))
        self.bounds += [(least, most)] * count
        return np.arange(len(self.costs) - count, len(self.costs))

    def require(self, terms, sense, limits):
        """A row for each limit. Terms are (factors, variables), which are summed where there is only one row."""
        for sign in {"<=": [1], ">=": [-1], "==": [1, -1]}[sense]:
            rows = len(self.limits) + np.arange(len(limits))
            self.entries += [np.broadcast_arrays(sign * factors, rows, variables) for factors, variables in terms]
            self.limits.extend(sign * np.asarray(limits))

    def least_cost(self):
        factors, rows, variables = map(np.concatenate, zip(*self.entries, strict=True))
        matrix = sparse.coo_array((factors, (rows, variables)), (len(self.limits), len(self.costs)))
        solved = linprog(self.costs, matrix, self.limits, bounds=self.bounds)
        assert solved.status == 0, solved.message
        return solved.fun


def objective_by_lp(network):
    file, program = opened(network), Program()
    zeros, inflows, decided = np.zeros(file.sizes["snapshots"]), {bus: [] for bus in file["buses_i"].values}, []
    hours = {use: file[f"snapshots_{use}"].values for use in ("objective", "stores", "generators")}

    def each(kind):
        return [(name, DEFAULTS | row) for name, row in components(file, kind).to_dict("index").items()]

    def within_capacity(row, nominal, most=1):
        if row[f"{nominal}_extendable"]:
            size = program.variables(1, 0, row[f"{nominal}_max"], row["capital_cost"])
            decided.append((row["carrier"], row.get("bus0", row.get("bus")), size))
        else:
            size = program.variables(1, row[nominal], row[nominal])
        values = program.variables(len(zeros), cost=row["marginal_cost"] * hours["objective"])
        program.require([(1, values), (-row["p_min_pu"], size)], ">=", zeros)
        program.require([(1, values), (-most, size)], "<=", zeros)
        return values

    shares = file["generators_t_p_max_pu"].to_pandas() if "generators_t_p_max_pu" in file else {}
    for name, row in each("generators"):
        power = within_capacity(row, "p_nom", np.asarray(shares.get(name, 1)))
        inflows[row["bus"]].append((1, power))
        if np.isfinite(row["e_sum_max"]):
            program.require([(hours["generators"], power)], "<=", [row["e_sum_max"]])
    for _, row in each("links"):
        power = within_capacity(row, "p_nom")
        inflows[row["bus0"]].append((-1, power))
        inflows[row["bus1"]].append((row["efficiency"], power))
    for _, row in each("stores"):
        assert row["e_cyclic"]
        level = within_capacity(row, "e_nom")
        inflows[row["bus"]] += [(1 / hours["stores"], np.roll(level, 1)), (-1 / hours["stores"], level)]
    loads = {row["bus"]: file["loads_t_p_set"].to_pandas()[name] for name, row in each("loads")}
    for bus, flows in inflows.items():
        program.require(flows, "==", loads.get(bus, zeros))
    for _, row in each("global_constraints"):
        assert row["type"] == "tech_capacity_expansion_limit"
        sizes = [size for kind, bus, size in decided if kind == row["carrier_attribute"] and row["bus"] in ("", bus)]
        program.require([(1, size) for size in sizes], row["sense"], [row["constant"]])
    return program.least_cost()
