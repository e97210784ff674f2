"""The keywords that several public functions share: their types, and what their docstrings say of them."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime, timedelta
from fractions import Fraction
from typing import Any, Protocol, TypedDict

import pandas as pd

from critwin.io.demand.options import DEMAND_OPTIONS
from critwin.io.options import READ_OPTIONS
from critwin.siting.request import DEFAULT_SECONDS
from critwin.support.options import Option

__all__ = [
    "DESCRIPTIONS",
    "Changes",
    "DemandTable",
    "FilePath",
    "GivenAssumptions",
    "GivenDemand",
    "Groups",
    "Limits",
    "Names",
    "Numbers",
    "Power",
    "Quotas",
    "Shares",
    "SiteIds",
]


class _Chosen(Protocol):
    """A `SitingResult`, which `load` should not have to import."""

    @property
    def sites(self) -> list[str]: ...


FilePath = str | os.PathLike[str]
Shares = float | Iterable[float | Fraction]
Power = float | str
"""In MW, or a text such as "50GW"."""
Numbers = int | str | Iterable[int]
"""Years or months: one, several, or a text such as "2010-2014" or "Dec-Feb"."""
Names = str | Sequence[str]
SiteIds = Iterable[str] | _Chosen
Groups = Mapping[str, SiteIds] | Iterable[str]
Quotas = Mapping[str, int | str] | Iterable[str]
Limits = Mapping[str, Power] | Iterable[str]
Changes = Mapping[str, float | str] | Iterable[str]
GivenAssumptions = Mapping[str, Any] | FilePath
GivenDemand = Power | FilePath | Sequence[FilePath] | pd.Series | pd.DataFrame


class DemandTable(TypedDict, total=False):
    """How a table given as `demand` is read. `load` describes each."""

    demand_column: Names
    demand_unit: str
    demand_timezone: str
    repeat_demand: bool
    demand_area_column: Names
    demand_where: Names | Mapping[str, Any]
    demand_sheet: str
    demand_header_row: int | str
    demand_time_column: Names
    demand_date_order: str
    demand_time_convention: str
    demand_start: str | datetime
    demand_step: str | timedelta
    demand_decimal: str
    demand_encoding: str
    demand_missing: Names
    demand_scale: float


_SECONDS = ", ".join(f'{seconds} for "{method}"' for method, seconds in DEFAULT_SECONDS.items())
_OF_STUDIES = {
    "data": "A data set, from `load`.",
    "n": "How many sites to choose. Exact quotas need none.",
    "delta": "The window length δ, in hours: a whole number of the data's time steps.",
    "alpha": "The threshold α, from 0 to 1: a site's window is critical if its mean capacity factor is at most this.",
    "beta": "The share β of the sites, from 0 to 1, that must be critical together. It is rounded up to whole sites.",
    "region": 'Keep to one region, technology or group. The default, "all", takes every site.',
    "sites": "Site ids to take instead of a region, or a result of `select_sites`.",
    "by": 'What to give Γ for: each "region" (the default), or each "technology".',
    "gaps": '"common" (the default) judges every region on the same windows, and "own" each on its own gaps.',
    "quota": 'Sites per region, such as {"France": 3, "Greenland": ">=1"}. By default there are no quotas.',
    "include": 'Ids of sites that must be among the `n`, or runs such as "A12..A30". By default there are none.',
    "exclude": "Ids of sites at which nothing may be built, or runs of them. By default there are none.",
    "spacing": "The least distance between chosen sites, in km. By default any will do.",
    "floor": "The least mean capacity factor of the chosen set, from 0 to 1. By default any will do.",
    "method": '"auto" (the default: a search, then a proof in the time that is left), "search", "exact", '
    '"elimination" (the paper\'s Algorithm 1) or "yield".',
    "time_limit": f"In seconds, for one choice of sites. The default is {_SECONDS}.",
    "seed": "Of the local search. The default is 0.",
    "train": "The years to choose sites on; the others are held out. The default is the first half.",
    "years": 'Count only these, such as [2010, 2011] or "2010-2014,2017". By default all count.',
    "months": 'Count only these, such as [12, 1, 2] or "Dec-Feb". No window spans a cut. By default all count.',
    "year_start": 'The month in which years start, such as "Jul" to keep winters whole. The default is January.',
    "drop": "Ids of sites to take out of the data set, gaps and all. By default there are none.",
    "group": 'Regions of your own, such as {"Coast": ["A1", "A4..A9"]}.',
    "measure": 'Of a window: "mean" (the default), "median", or a percentile such as "p90".',
    "threshold": 'What α is a share of: capacity ("fixed", the default), each site\'s mean ("site-mean"), its windows '
    '("site-quantile"), or the demand over `n`, with the site at its potential ("demand"). '
    '"column:NAME" takes α from the site table.',
    "demand": 'A flat power in MW or such as "50GW", the path of a table, or a pandas Series or DataFrame with times. '
    "The default is the data set's own.",
    "max_mw": 'The most that a site without `max_mw` in the site table holds, in MW or such as "2GW". '
    "By default a grid's cells hold their area times `density`, and other sites have no limit.",
    "density": "What a grid's cells hold, in MW/km². The default is 2.5, and 3 offshore.",
    "assumptions": "Costs and efficiencies, as a TOML file's path or a dictionary of that shape. "
    "They replace the defaults, which are illustrative, whole.",
    "assume": 'Changes to single assumptions, such as {"backup.fuel_cost": 120, "store": "off"}.',
    "target": 'The sites\' total, with what is built, in MW or such as "50GW". By default it is free.',
    "budget": 'The most a year for all that is built, such as 2e10 or "20bn". Fuel and lost load are extra.',
    "limit": 'On regions\' totals, in MW, such as {"France": "<=40GW", "solar": ">=5GW"}. By default there are none.',
    "eta_charge": "A store's efficiency in, from 0.01 to 1 (the default).",
    "eta_discharge": "Its efficiency out, from 0.01 to 1 (the default).",
    "store_mw": "The power of the store to try, both ways, in MW at the grid side. By default it has no limit.",
    "store_mwh": 'The size of a store to try, in MWh inside the store or such as "2GWh". By default none is tried.',
    "progress": "True (the default) shows work that takes over a second in a notebook or on a terminal, and False "
    "never does. A function is called with the task and the share that is done, and may raise to stop the work.",
    "demand_options": "How to read a table given as `demand`: `demand_column`, `demand_unit`, `repeat_demand` and "
    "the others that `load` describes.",
}
_UNITS = {"METRES": "in metres", "HOURS": "in hours", "DEGREES": "in degrees", "M/S": "in m/s"}
_AFTER_LABEL = ("of ", "by ", "for ", "as ", "default")  # A help text that starts so goes on from the option's name.


def _from_help(option: Option) -> str:
    """What `--help` says of a read option, with keywords for its flags."""
    text = re.sub(r"--([a-z-]+)", lambda flag: f"`{flag[1].replace('-', '_')}`", option.help)
    if text.startswith(_AFTER_LABEL):
        text = f"{re.sub(r' [(].*[)]', '', option.label)}{', ' if text.startswith(('as ', 'default')) else ' '}{text}"
    if unit := _UNITS.get(option.metavar):
        text = text.replace(" (default", f", {unit} (default")
    text = f"{text[0].upper()}{text[1:]}."
    if isinstance(option.default, bool):
        return text.replace(" (default: on)", "") + f" The default is {option.default}."
    if option.choices and not all(choice in option.help for choice in option.choices):
        text += f" One of {', '.join(map(repr, option.choices))}."
    if "[" in option.metavar and option.repeats:
        text += f" Each is written {option.metavar}."
    return f"{text} One, or a list." if option.repeats else text


DESCRIPTIONS = _OF_STUDIES | {name: _from_help(each) for name, each in (READ_OPTIONS | DEMAND_OPTIONS).items()}
