"""The least-cost plan: what it builds, what that costs, and what one more MW would be worth."""

from dataclasses import dataclass
from decimal import ROUND_FLOOR, Context

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from critwin.dataset import ALL
from critwin.dataset.technologies import technologies_of
from critwin.export.tables import Column, Table, amount_column, share_column
from critwin.figures.costs import cost_breakdown, cost_by_year
from critwin.figures.maps import has_map
from critwin.figures.plan_maps import mw_bars, mw_map, worth_map
from critwin.figures.theme import BACKUP, FUEL, LOST, SITES, STORE, Figure, tint
from critwin.study.periods import year_text
from critwin.study.study import Study
from critwin.study.wording import sentences, sites_text
from critwin.support.values import counted, listing, percent
from critwin.system.amounts import energy_text, power_text
from critwin.system.plan import TRACE, Plan
from critwin.system.record import HOURS_A_YEAR
from critwin.views.assumptions import (
    at_costs,
    demand_caption,
    demand_sentence,
    illustrative_sentence,
    in_currency,
    money_of,
)
from critwin.views.parts import Caption, Exhibit, SeriesView, site_rows

__all__ = ["MODEL_LIMITS", "PlanText", "PlanView", "candidates_table", "plan_caption", "plan_text", "plan_view"]

MODEL_LIMITS = "One bus, one store, perfect foresight."
_WHOLE_YEAR = 0.9  # Of the hours that the fullest year has.
_CLEARLY_MORE = 1.003


@dataclass(frozen=True)
class PlanText:
    answer: str
    detail: str
    notice: str
    costs: Exhibit[Table]
    built: Exhibit[Table]
    years_detail: str


@dataclass(frozen=True)
class PlanView:
    text: PlanText
    where: Exhibit[Figure]
    """A map, or bars for data without coordinates."""
    costs: Exhibit[Figure]
    years: SeriesView
    worth_detail: str
    worth_map: Exhibit[Figure] | None
    candidates: Exhibit[Table]


def plan_text(study: Study, plan: Plan) -> PlanText:
    caption = plan_caption(study, plan)
    costs = [[name, size, cost, cost / plan.cost if plan.cost else ""] for name, size, cost, _ in _parts(plan)]
    columns = [Column("Part"), Column("Size"), amount_column(in_currency(study, "Cost a year")), share_column("Share")]
    return PlanText(
        _answer(study, plan),
        sentences(demand_sentence(study), _proof(study, plan), MODEL_LIMITS),
        sentences(illustrative_sentence(study, plan.problem.illustrative), *_cautions(study, plan), *plan.notes),
        Exhibit(Table(columns, costs), "What the plan costs", "plan-costs", caption),
        Exhibit(_sites_table(plan, plan.total_mw > 0), "The plan’s sites", "plan-sites", caption),
        _years_detail(study, plan),
    )


def plan_view(study: Study, plan: Plan) -> PlanView:
    text, problem = plan_text(study, plan), plan.problem
    caption, currency, is_mapped = text.costs.caption, problem.assumptions.currency, has_map(study.data)
    is_net = study.settings.worth_map == "net"
    worth = plan.solution.worth - problem.costs.build - problem.costs.connection if is_net else plan.solution.worth
    label = f"{'Worth less cost' if is_net else 'Worth'} of one more MW{currency and f', {currency}'} a year"
    title = "What one more MW would be worth" + (", less its cost" if is_net else "")
    return PlanView(
        text,
        Exhibit(mw_map(plan) if is_mapped else mw_bars(plan), "What to build where", "plan-map", caption),
        Exhibit(cost_breakdown(_parts(plan), currency), text.costs.title, text.costs.subject, caption),
        _years_view(study, plan, text),
        _worth_detail(study, plan),
        Exhibit(worth_map(plan, worth, label, is_net), title, "plan-worth", caption) if is_mapped else None,
        Exhibit(candidates_table(plan), "Every candidate", "plan-candidates", caption),
    )


def plan_caption(study: Study, plan: Plan) -> Caption:
    problem, region = plan.problem, study.settings.plan_region
    about = problem.rule_names
    if region != ALL:
        about.insert(0, f"among {sites_text(region)}")
    if study.settings.max_mw is not None:
        about.append(f"at most {power_text(study.settings.max_mw, exact=True)} per site")
    if plan.status != "optimal":
        about.append(f"not proven the cheapest (another may cost {percent(plan.gap)} less)")
    return demand_caption(study, *about, illustrative=problem.illustrative)


def _answer(study: Study, plan: Plan) -> str:
    subject = "the least-cost plan" if plan.status == "optimal" else "the best plan so far"
    things = [_new_sites(plan)]
    if plan.store.mwh:
        things.append(f"{energy_text(plan.store.mwh)} of storage")
    if plan.backup_mw:
        things.append(f"{power_text(plan.backup_mw)} of backup")
    backup, lost = (mwh / plan.problem.demand_mwh for mwh in (plan.backup_mwh_per_year, plan.lost_mwh_per_year))
    if lost > TRACE:
        shed = f"lost load is {percent(lost)}{'' if plan.backup_mw else ' of demand'}"
    else:
        shed = "practically no load is lost" if lost else "no load is lost"
    cost = f"{subject} comes to {money_of(study, plan.cost)} a year, or {money_of(study, plan.cost_per_mwh)} per MWh."
    return sentences(
        at_costs(cost, plan.illustrative),
        f"It builds {listing(filter(None, things)) or 'nothing'}.",
        f"Backup supplies {percent(round(backup, 6))} of demand, and {shed}."
        if plan.backup_mw
        else f"{shed.capitalize()}.",
    )


def _new_sites(plan: Plan) -> str:
    """Such as "120 GW of wind and 80.0 GW of solar at 14 sites"; empty if there are none."""
    record, new = plan.problem.record, plan.solution.new_mw
    if not new.any():
        return ""
    by_kind = pd.Series(new).groupby(technologies_of(record.data.sites).to_numpy()[record.sites], sort=False).sum()
    by_kind = by_kind[by_kind > 0]
    amounts = (
        [power_text(new.sum())] if "" in by_kind else [f"{power_text(mw)} of {kind}" for kind, mw in by_kind.items()]
    )
    beside = f" beside the {power_text(built)} already there" if (built := plan.problem.existing.sum()) else ""
    return f"{listing(amounts)} at {counted(int(np.count_nonzero(new)), 'site')}{beside}"


def _proof(study: Study, plan: Plan) -> str:
    if plan.status == "optimal":
        return "No plan within the rules is more than 0.001% cheaper."
    bound = float(Context(3, ROUND_FLOOR).create_decimal(plan.lower_bound))  # Rounded up, it would be no bound.
    return f"It is not proven the cheapest: the lower bound is {money_of(study, bound)}."


def _cautions(study: Study, plan: Plan) -> list[str]:
    problem, record, cautions = plan.problem, plan.problem.record, []
    if study.settings.months or record.hours < _WHOLE_YEAR * HOURS_A_YEAR:
        cautions.append("Only part of a year is counted, and scaled up as if the rest were like it.")
    elif record.hours < 2 * _WHOLE_YEAR * HOURS_A_YEAR:
        cautions.append("One weather year can mislead.")
    if record.left_out > len(record.steps) / 10:
        cautions.append(
            f"{percent(record.left_out / (record.left_out + len(record.steps)))} of the time is left out for gaps."
        )
    if study.settings.plan_region != ALL:
        cautions.append(f"The whole demand is met from {sites_text(study.settings.plan_region)}.")
    regions = record.data.sites["region"].iloc[record.sites]
    if regions.nunique() > 1 and not (problem.costs.connection.any() or problem.costs.loss.any()):
        cautions.append("Power moves between regions at no cost or loss.")
    return cautions


def _parts(plan: Plan) -> list[tuple[str, str, float, str]]:
    """The name, size, cost and colour of each part that the plan could have."""
    costs, assumptions, store, new = plan.cost_parts, plan.problem.assumptions, plan.store, plan.solution.new_mw
    parts = [("New sites", power_text(new.sum()), costs["sites"], SITES)]
    if plan.problem.costs.connection.any():
        connected = power_text(new[plan.problem.costs.connection > 0].sum())
        parts.append(("Connections", connected, costs["connections"], tint(SITES, 0.5)))
    if assumptions.store:
        power = power_text(store.discharge_mw)
        if not assumptions.store.one_rating:
            power = f"{power_text(store.charge_mw)} in, {power} out"
        parts.append(("Store", f"{energy_text(store.mwh)}, {power}", costs["store"], STORE))
    if assumptions.backup:
        parts.append(("Backup", power_text(plan.backup_mw), costs["backup"], BACKUP))
        parts.append(("Fuel", f"{energy_text(plan.backup_mwh_per_year)} a year", costs["fuel"], FUEL))
    return [*parts, ("Lost load", f"{energy_text(plan.lost_mwh_per_year)} a year", costs["lost_load"], LOST)]


def _whole_years(study: Study, plan: Plan) -> tuple[pd.DataFrame, list[str]]:
    """`Plan.by_year` by the years' names, and those that are left out for being partial."""
    years = plan.by_year.rename(index=lambda year: year_text(year, study.data.year_start))
    is_whole = years["hours"] >= _WHOLE_YEAR * years["hours"].max()
    return years[is_whole], list(years.index[~is_whole])


def _years_detail(study: Study, plan: Plan) -> str:
    years, partial = _whole_years(study, plan)
    costs = years["cost"]
    spread = "There is one weather year to go by. Others could cost much more or less."
    if len(years) > 1:
        spread = (
            f"The same plan costs from {money_of(study, costs.min())} in the weather of {costs.idxmin()} to "
            f"{money_of(study, costs.max())} in that of {costs.idxmax()}."
        )
    return sentences(spread, f"Not shown, being only partly in the record: {listing(partial)}." if partial else "")


def _years_view(study: Study, plan: Plan, text: PlanText) -> SeriesView:
    years, problem = _whole_years(study, plan)[0], plan.problem
    fuel, lost = problem.fuel_cost * years["backup_mwh"], problem.assumptions.lost_load_cost * years["lost_mwh"]
    stacked = pd.DataFrame({"What is built": years["cost"] - fuel - lost, "Fuel": fuel, "Lost load": lost})
    columns = [Column("Year"), *map(amount_column, (in_currency(study, "Cost"), "Backup, MWh", "Lost load, MWh"))]
    table = Table(columns, list(years[["cost", "backup_mwh", "lost_mwh"]].itertuples(name=None)))
    chart = cost_by_year(stacked, problem.assumptions.currency)
    return SeriesView.of(text.years_detail, chart, table, "Cost in each weather year", "plan-years", text.costs.caption)


def _worth_detail(study: Study, plan: Plan) -> str:
    if plan.status != "optimal":
        return "The worth of one more MW is rough until the search has ended."
    worth, cost = plan.solution.worth, plan.problem.costs.build + plan.problem.costs.connection
    meaning = "One more MW is worth what it saves a year in other sites, storage, backup and lost load."
    if np.isnan(cost).all():
        return meaning
    best = np.nanargmax(worth - cost)
    if worth[best] <= _CLEARLY_MORE * cost[best]:
        return f"{meaning} Nowhere is that clearly more than it costs."
    return (
        f"{meaning} It would gain most at {plan.problem.record.ids[best]}, if the rules let it be built: "
        f"it would save {money_of(study, worth[best])} and cost {money_of(study, cost[best])}."
    )


def candidates_table(plan: Plan) -> Table:
    return _sites_table(plan, np.ones(len(plan.total_mw), bool))


def _sites_table(plan: Plan, shown: NDArray[np.bool_]) -> Table:
    """Largest first, and then by what one more MW would gain."""
    problem = plan.problem
    cost, worth = problem.costs.build + problem.costs.connection, plan.solution.worth
    order = np.lexsort((np.nan_to_num(cost) - worth, -plan.total_mw.round(6)))
    order = order[shown[order]]
    data, sites = problem.record.data, problem.record.sites[order]
    known = site_rows(data, sites, {"Mean capacity factor": data.mean_capacity_factors})
    amounts = {"MW": plan.total_mw}
    if problem.existing.any():
        amounts["New MW"] = plan.solution.new_mw
    if np.isfinite(problem.room).any():
        amounts["Limit, MW"] = np.where(np.isfinite(problem.room), problem.existing + problem.room, np.nan)
    unit = f", {problem.assumptions.currency} a year" if problem.assumptions.currency else ", a year"
    amounts |= {f"Cost per MW{unit}": cost, f"Worth of one more MW{unit}": worth}
    rows = [
        [*row, *more]
        for row, more in zip(known.rows, np.column_stack(list(amounts.values()))[order].tolist(), strict=True)
    ]
    return Table([*known.columns, *map(amount_column, amounts)], rows)
