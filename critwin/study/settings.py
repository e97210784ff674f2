"""Everything that defines a view of a data set: one object for the link, the command line and the library."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from fractions import Fraction
from typing import Any
from urllib.parse import parse_qs, urlencode

from critwin import paper
from critwin.compute.criterion import (
    COLUMN,
    DEMAND,
    FIXED,
    SITE_MEAN,
    SITE_QUANTILE,
    as_alpha,
    as_beta,
    as_measure,
    as_threshold,
    measure_text,
)
from critwin.errors import InputError
from critwin.siting.request import DEFAULT_SECONDS, METHODS, Effort, Quota, Request
from critwin.study.groups import Group
from critwin.study.periods import MONTHS, as_month, as_months, as_years, months_text, spans, years_text
from critwin.study.time_span import TimeSpan, as_moment
from critwin.support.options import Option, Parse, number, option, options_of, switch, whole_number
from critwin.support.values import as_flat_demand, as_hours, as_megawatt_hours, as_megawatts, plain
from critwin.system.assumptions import Assumption
from critwin.system.request import EXISTING_MW, PlanRequest, RegionLimit, as_budget, budget_text

__all__ = [
    "ADEQUACY_SETTINGS",
    "CURVE_SETTINGS",
    "DEMAND_SETTINGS",
    "FIELDS",
    "FLEET_SETTINGS",
    "INTERCONNECTOR_SETTINGS",
    "PERIOD_SETTINGS",
    "PLAN_SETTINGS",
    "REPORT_SETTINGS",
    "SITING_SETTINGS",
    "WINDOW_REPORT_SETTINGS",
    "WINDOW_SETTINGS",
    "WORTH_SETTINGS",
    "Settings",
    "data_named",
    "link_texts",
]

PERIOD_SETTINGS = ("drop", "years", "months", "year_start")
"""What narrows the data set itself."""
DEMAND_SETTINGS = ("demand", "max_mw", "density")
"""The demand, and the sites' potentials."""
_CRITERION = ("delta", "alpha", *PERIOD_SETTINGS, "measure", "threshold", *DEMAND_SETTINGS)
WINDOW_SETTINGS = (*_CRITERION, "n", "quota")
"""What a window mask depends on: the demand, the potentials and the number of sites only if its threshold does."""
CURVE_SETTINGS = (*WINDOW_SETTINGS, "group", "by", "gaps")
"""What the Γ curves depend on."""
FLEET_SETTINGS = (*WINDOW_SETTINGS, "beta", "group", "by", "region")
"""What the events, years and heat map of a region depend on."""
_RULES = ("n", "region", "group", "quota", "include", "exclude", "spacing", "floor")
SITING_SETTINGS = (*_CRITERION, "beta", *_RULES, "method", "time_limit", "seed")
"""What a choice of sites depends on."""
_PLAN_RULES = ("exclude", "target", "budget", "limit")
PLAN_SETTINGS = (*PERIOD_SETTINGS, *DEMAND_SETTINGS, "group", "plan_region", *_PLAN_RULES, "assume")
"""What a least-cost plan depends on."""
INTERCONNECTOR_SETTINGS = (*(name for name in PLAN_SETTINGS if name != "plan_region"), "home", "away")
WORTH_SETTINGS = (*SITING_SETTINGS, "train", "total", "target", "assume")
_STORE = ("eta_charge", "eta_discharge", "store_mw", "store_mwh")
ADEQUACY_SETTINGS = ("delta", "alpha", *PERIOD_SETTINGS, "demand", "group", "plan_region", "mw", *_STORE)
"""What the adequacy of the site table's MW depends on."""
WINDOW_REPORT_SETTINGS = (*SITING_SETTINGS, "by", "gaps", "alphas", "train", "of", "published")
"""What a report depends on where there is no demand."""
REPORT_SETTINGS = tuple(
    dict.fromkeys((*WINDOW_REPORT_SETTINGS, *PLAN_SETTINGS, "home", "away", "total", "fleet", *ADEQUACY_SETTINGS))
)
_MOST_ALPHAS = 20
_TIME_LIMITS = f"for one choice (default: {', '.join(f'{most} for {name}' for name, most in DEFAULT_SECONDS.items())})"
_KM = number("0 km or more", lambda km: km >= 0)
_SECONDS = number("more than 0 seconds", lambda seconds: seconds > 0)
_DENSITY = number("more than 0 MW per km²", lambda density: density > 0, float)
_EFFICIENCY = number("a share from 0.01 to 1 (1% to 100%)", lambda share: 1 <= 100 * share <= 100, float)
_SHARE = number("a share between 0 and 1 (0% to 100%)", lambda share: 0 <= share <= 1)


def _alphas(text: str) -> tuple[Fraction, ...]:
    alphas = tuple(dict.fromkeys(map(as_alpha, text.split(","))))
    if len(alphas) > _MOST_ALPHAS:
        raise InputError(f"That is {len(alphas)} thresholds α. Compare at most {_MOST_ALPHAS} at a time.")
    return alphas


def _power(name: str) -> Parse:
    return lambda text: as_megawatts(text, name)


def _only_years(years: frozenset[int]) -> str:
    return f"{years_text(years)} only"


def _threshold_text(threshold: str) -> str:
    kinds = {
        SITE_MEAN: "α of each site’s mean",
        SITE_QUANTILE: "α as each site’s quantile",
        DEMAND: "α of each site’s share of demand",
    }
    return kinds.get(threshold, f"α from “{threshold.removeprefix(COLUMN)}”")


@dataclass(frozen=True)
class Settings:
    """A field's name is its key in the link, its keyword in Python and, with dashes, its flag."""

    data: str = option("")
    """On the dashboard: `demo`, `europe`, a stored data set's id, or empty for the server's first."""
    tab: str = option("criticality")
    delta: Fraction = option(paper.GAMMA_DELTA, as_hours, "HOURS", "window length δ")
    alpha: Fraction = option(
        paper.ALPHA, as_alpha, "SHARE", "share α of capacity (for adequacy, of demand) up to which a window is critical"
    )
    beta: Fraction = option(Fraction("0.8"), as_beta, "SHARE", "share β of the sites that must be critical together")
    drop: tuple[str, ...] = option((), str, "SITE", "take a site out of the data set, gaps and all", repeats=True)

    years: frozenset[int] | None = option(
        None, as_years, "YEARS", "count only these, such as 2010-2014,2017", describe=_only_years
    )
    months: frozenset[int] | None = option(
        None,
        as_months,
        "MONTHS",
        "count only these, such as Dec-Feb",
        write=lambda months: months_text(months).replace("–", "-").replace(" ", ""),
        describe=lambda months: f"{months_text(months)} only",
    )
    year_start: int = option(
        1,
        as_month,
        "MONTH",
        "in which years start, such as Jul to keep winters whole (default: Jan)",
        write=lambda month: MONTHS[month - 1][:3],
        describe=lambda month: f"years from {MONTHS[month - 1]}",
    )
    measure: str = option(
        "mean",
        as_measure,
        "NAME",
        "of a window: mean (default), median, or a percentile such as p90",
        describe=lambda measure: f"{measure_text(measure)} of a window",
    )
    threshold: str = option(
        FIXED,
        as_threshold,
        "KIND",
        "α as a share of capacity (fixed, the default), of each site's mean (site-mean), of its windows "
        "(site-quantile) or of the demand over n, with the site at its potential (demand); "
        "or column:NAME, from the site table",
        describe=_threshold_text,
    )
    by: str = option("region", help="what the curves are of (default: region)", choices=("region", "technology"))
    gaps: str = option(
        "common",
        help="judge the curves on the windows common to all sites (default), or each region on its own gaps",
        choices=("common", "own"),
        describe=lambda _: "curves on each region’s own gaps",
    )
    group: tuple[Group, ...] = option(
        (), Group.of, "NAME=SITES", "a region of your own, such as Coast=A1,A4..A9", repeats=True
    )

    n: int | None = option(
        None,
        whole_number(1),
        "N",
        "how many sites to choose, which share the demand in --threshold demand",
        label="The number of sites",
    )
    region: str = option("all", str, "NAME", "keep to one region, technology or group")
    quota: tuple[Quota, ...] = option(
        (), Quota.of, "REGION=N", 'sites in a region: France=3, "France>=3" or "France<=3"', repeats=True
    )
    include: tuple[str, ...] = option(
        (), str, "SITE", "a site that must be in, or a run such as A12..A30", repeats=True
    )
    exclude: tuple[str, ...] = option((), str, "SITE", "a site that is ruled out, or a run of them", repeats=True)
    spacing: Fraction | None = option(None, _KM, "KM", "least distance between chosen sites", label="The spacing")
    floor: Fraction | None = option(None, _SHARE, "SHARE", "least mean capacity factor of the set", label="The floor")
    method: str = option("auto", help="how to choose (default: auto)", choices=tuple(METHODS), label="The method")
    time_limit: Fraction | None = option(None, _SECONDS, "SECONDS", _TIME_LIMITS, label="The time limit")
    seed: int = option(0, whole_number(0), "N", "of the local search (default: 0)", label="The seed")
    train: frozenset[int] | None = option(None, as_years, "YEARS", "years to choose on (default: the first half)")
    alphas: tuple[Fraction, ...] = option(paper.ALPHAS, _alphas, "SHARES", "thresholds α to compare, with commas")

    demand: float | None = option(None, as_flat_demand, write=plain)
    """A flat demand in MW, in place of the data set's. As a flag or a keyword, `demand` may also name a file."""
    max_mw: float | None = option(
        None, _power("The most per site"), "POWER", "the most at a site without max_mw in the site table", write=plain
    )
    density: float | None = option(
        None,
        _DENSITY,
        "MW/KM2",
        "how much a grid's cells hold (default: 2.5, and 3 offshore)",
        label="The density",
        write=plain,
    )

    published: bool = option(False, switch, "on|off", "overlay the paper's published figures")
    map: str = option("mean", choices=("mean", "critical"))
    point: int | None = option(None, whole_number(1))
    of: str = option("region", help="whose events to show", choices=("region", "yield", "min-gamma"))
    event: datetime | None = option(
        None, lambda text: as_moment(text, "The event’s time"), write=lambda time: time.isoformat(timespec="minutes")
    )
    """A time within the event that is shown."""

    plan_region: str = option("all", str, "NAME", "keep a plan or a fleet to one region, technology or group")
    target: float | None = option(
        None, _power("The target"), "POWER", "the sites' total, with what is built, such as 50GW", write=plain
    )
    budget: float | None = option(
        None,
        as_budget,
        "AMOUNT",
        "the most a year for all that is built, such as 20bn; fuel is extra",
        write=budget_text,
    )
    limit: tuple[RegionLimit, ...] = option(
        (), RegionLimit.of, "REGION<=POWER", 'MW in a region: "France<=40GW", "solar>=5GW" or wind=30GW', repeats=True
    )
    assume: tuple[Assumption, ...] = option(
        (), Assumption.of, "KEY=VALUE", "change one assumption, such as backup.fuel_cost=120 or store=off", repeats=True
    )
    total: float | None = option(
        None,
        _power("The total"),
        "POWER",
        "the MW of each set compared, or of an even fleet (default: --target)",
        write=plain,
    )
    zoom: TimeSpan | None = option(None, TimeSpan.of)
    """What the plan's dispatch shows."""
    worth_map: str = option("worth", choices=("worth", "net"))
    home: str = option("", str, "REGION", "where the demand is (default: the first region)")
    away: str = option("", str, "REGION", "where the link leads (default: the next region)")

    fleet: str = option(
        "table",
        help="whose adequacy to judge: the MW of --mw (default), the same MW at every site, or the least-cost plan",
        choices=("table", "even", "plan"),
    )
    mw: str = option(
        EXISTING_MW, str, "COLUMN", f"the site table's column of MW (default: {EXISTING_MW}), or a power for each site"
    )
    eta_charge: float = option(
        1.0, _EFFICIENCY, "SHARE", "a store's efficiency in (default: 1)", label="The efficiency in", write=plain
    )
    eta_discharge: float = option(
        1.0, _EFFICIENCY, "SHARE", "and out (default: 1)", label="The efficiency out", write=plain
    )
    store_mw: float | None = option(
        None, _power("The store’s power"), "POWER", "of a given store, both ways (default: no limit)", write=plain
    )
    store_mwh: float | None = option(
        None, lambda text: as_megawatt_hours(text, "The store’s size"), "ENERGY", "what it holds, in MWh", write=plain
    )

    @property
    def uses_alpha(self) -> bool:
        return not self.threshold.startswith(COLUMN)

    @property
    def follows_demand(self) -> bool:
        return self.threshold == DEMAND

    @property
    def sites_asked(self) -> int | None:
        """`n`, or else the sum of the quotas if all are exact."""
        if self.n is None and all(quota.relation == "=" for quota in self.quota):
            return sum(quota.count for quota in self.quota) or None
        return self.n

    @property
    def request(self) -> Request:
        return Request(self.n, self.region, self.quota, self.include, self.exclude, self.spacing, self.floor)

    @property
    def total_asked(self) -> float | None:
        return self.target if self.total is None else self.total

    @property
    def plan_request(self) -> PlanRequest:
        return PlanRequest(
            self.plan_region, self.exclude, self.max_mw, self.density, self.limit, self.target, self.budget
        )

    @property
    def effort(self) -> Effort:
        return Effort(self.method, self.time_limit, self.seed)

    def updated(self, texts: Mapping[str, Sequence[str]]) -> "Settings":
        """These settings with each named field read from its texts."""
        return replace(self, **{name: _parsed(name, values) for name, values in texts.items()})

    def texts(self) -> dict[str, list[str]]:
        """The inverse of `updated`."""
        return {name: _texts(setting, getattr(self, name)) for name, setting in FIELDS.items()}

    def query(self, names: Iterable[str]) -> str:
        """The named settings, as in a link."""
        texts = self.texts()
        return urlencode({name: texts[name] for name in names}, doseq=True, safe=",")


FIELDS = options_of(Settings)


def link_texts(link: str) -> dict[str, list[str]]:
    """The texts in a link, or in its query alone."""
    return parse_qs(link.partition("#")[0].split("?", 1)[-1], keep_blank_values=True)


def data_named(texts: Mapping[str, Sequence[str]]) -> str:
    """The id of the data set that a link's texts name; empty if they name none."""
    return texts.get("data", [""])[-1]


def _parsed(name: str, texts: Sequence[str]) -> Any:
    if name not in FIELDS:
        raise InputError(f"There is no setting {name[:40]!r}.")
    setting = FIELDS[name]
    source = setting.label or f"The setting “{name}”"
    if setting.repeats:
        return tuple(dict.fromkeys(setting.read(text, source) for text in texts if text))
    if not texts or (setting.default is None and not texts[-1].strip()):
        return setting.default
    return setting.read(texts[-1], source)


def _texts(setting: Option, value: Any) -> list[str]:
    values: Iterable[Any] = value if setting.repeats else [] if value is None else [value]
    return list(map(setting.write or _text, values))


def _text(value: Any) -> str:
    if isinstance(value, frozenset):
        return spans(value)
    if isinstance(value, tuple):
        return ",".join(map(_text, value))
    if isinstance(value, bool):
        return "on" if value else "off"
    return plain(value) if isinstance(value, Fraction) else str(value)
