"""How far a fleet meets the demand, and the store that would close the gaps."""

from dataclasses import dataclass

import numpy as np

from critwin.dataset import ALL
from critwin.figures.balance import duration_curve, nothing_to_show, spell_chart, store_level
from critwin.figures.theme import LOST, STORE, Figure
from critwin.study.fleet_mw import USUAL_SUPPLY
from critwin.study.study import Study
from critwin.study.wording import day_text, hours_text, sentences, share_text, sites_text, windows_text
from critwin.support.values import counted, percent, plain
from critwin.system.adequacy import Adequacy
from critwin.system.amounts import energy_text, power_text
from critwin.system.assumptions import LOSS
from critwin.system.least_store import LeastStore
from critwin.system.site_numbers import column_named
from critwin.views.assumptions import demand_caption, demand_sentence
from critwin.views.parts import Caption, Exhibit, Stat

__all__ = ["AdequacyText", "AdequacyView", "adequacy_text", "adequacy_view"]

_AROUND_SPELL = 0.15


@dataclass(frozen=True)
class AdequacyText:
    answer: str
    detail: str
    notes: list[str]
    stats: list[Stat]
    spell: str


@dataclass(frozen=True)
class AdequacyView:
    text: AdequacyText
    duration: Exhibit[Figure]
    level: Exhibit[Figure]
    spell: Exhibit[Figure] | None


def adequacy_text(study: Study, fleet: Adequacy) -> AdequacyText:
    notes = [fleet.record.note]
    if column_named(study.data, LOSS) is not None or study.assumptions.table(LOSS):
        notes.append("Connections’ losses count in a plan, but not here.")
    if study.settings.plan_region != ALL:
        notes.append("The fleet of one region is set against the whole demand.")
    detail = sentences(f"Fleet: {_fleet_text(study, fleet)}.", demand_sentence(study))
    return AdequacyText(_answer(fleet), detail, list(filter(None, notes)), _stats(study, fleet), _spell_sentence(fleet))


def adequacy_view(study: Study, fleet: Adequacy) -> AdequacyView:
    caption = demand_caption(study, _fleet_text(study, fleet), _efficiency_text(fleet))
    curve = duration_curve(fleet.residual, fleet.unserved_with_store)
    store = fleet.least_store
    return AdequacyView(
        adequacy_text(study, fleet),
        Exhibit(curve, "Residual load, from highest to lowest", "residual-duration", caption),
        _level(fleet, caption),
        _spell(fleet, store, caption) if store and store.mwh else None,
    )


def _answer(fleet: Adequacy) -> str:
    supply = f"{power_text(fleet.site_mw.sum())} at {counted(len(fleet.site_mw), 'site')}"
    ratio = fleet.generation_mwh / fleet.demand_mwh
    opening = f"A fleet of {supply} generates {percent(ratio)} of the demand"
    if not fleet.hours_short:
        return f"{opening}, and is never short."
    short = f"{'yet' if ratio >= 1 else 'and'} is short {percent(fleet.hours_short / fleet.hours)} of the time"
    if fleet.least_store:
        return f"{opening}, {short}. It would take a store of {energy_text(fleet.least_store.mwh)} to close every gap."
    cause = "the surpluses cannot repay its losses" if ratio >= 1 else "there is too little energy"
    return f"{opening}, {short}. No store is large enough, as {cause}."


def _fleet_text(study: Study, fleet: Adequacy) -> str:
    settings = study.settings
    where = "" if settings.plan_region == ALL else f" at {sites_text(settings.plan_region)}"
    if settings.fleet == "plan":
        return "the least-cost plan’s sites, without its store and backup"
    if settings.fleet == "table" and column_named(study.data, settings.mw) is not None:
        return f"the site table’s “{settings.mw}”{where}"
    if np.ptp(fleet.site_mw) or len(fleet.site_mw) < len(study.data.region_sites(settings.plan_region)):
        return f"the MW given for {counted(len(fleet.site_mw), 'site')}"
    each = f"{power_text(fleet.site_mw[0])} each{where}" if where else f"{power_text(fleet.site_mw[0])} at every site"
    if settings.fleet == "even" and settings.total_asked is None:
        return f"{each}, sized to generate about {plain(USUAL_SUPPLY)} times the demand"
    return each


def _efficiency_text(fleet: Adequacy) -> str:
    store = fleet.store
    if store.eta_charge == store.eta_discharge == 1:
        return "no storage losses"
    return f"efficiency {store.eta_charge * 100:g}% in and {store.eta_discharge * 100:g}% out"


def _stats(study: Study, fleet: Adequacy) -> list[Stat]:
    least, store = fleet.least_store_mwh, fleet.store
    hours = f"{fleet.hours_short:,.10g} of {fleet.hours:,.10g} hours"
    short = f"over the record, {percent(fleet.unserved_mwh / fleet.demand_mwh)} of demand; short in {hours}"
    stats = [
        Stat("Unserved, no store", energy_text(fleet.unserved_mwh), short, LOST),
        Stat("Peak residual load", power_text(fleet.peak_residual_mw), "demand less output, at its highest"),
        Stat("Least store", "No size will do" if least is None else energy_text(least), _efficiency_text(fleet), STORE),
    ]
    if store.mwh is not None and (left := fleet.unserved_mwh_with_store) is not None:
        size = f"{energy_text(store.mwh)}, {'any power' if store.mw is None else power_text(store.mw)}"
        stats.append(Stat("Unserved, with the store", energy_text(left), f"{percent(left / fleet.demand_mwh)}; {size}"))
    settings, left_out = study.settings, fleet.windows_left_out
    critical = f"{fleet.critical_windows:,} of {fleet.windows:,} {windows_text(settings)}"
    meaning = f"generate {share_text(settings.alpha)} of demand or less{f'; {left_out:,} left out' if left_out else ''}"
    share = percent(fleet.critical_windows / fleet.windows if fleet.windows else None)
    return [*stats, Stat("Critical windows", share, f"{critical} {meaning}")]


def _spell_sentence(fleet: Adequacy) -> str:
    """Empty if no store is needed, or none is enough."""
    store = fleet.least_store
    if not (store and store.mwh):
        return ""
    time, step_hours = fleet.record.time[store.spell], fleet.record.data.step_hours
    met = 1 - fleet.residual[store.spell].sum() / fleet.record.demand_mw[store.spell].sum()
    return sentences(
        f"The store goes from full on {day_text(time[0])} to empty on {day_text(time[-1])}: in those "
        f"{hours_text(len(time) * step_hours)} the fleet generates {percent(met)} of the demand.",
        "The record is taken as a cycle, and the spell runs from its end into its start." if time[0] > time[-1] else "",
    )


def _level(fleet: Adequacy, caption: Caption) -> Exhibit[Figure]:
    series, step, store = fleet.series, fleet.record.data.step, fleet.least_store
    if store and store.mwh:
        parts = np.split(store.spell, np.flatnonzero(np.diff(store.spell) < 0) + 1)
        marked = [(series.index[part[0]], series.index[part[-1]] + step) for part in parts]
        title, chart = "The least store’s level", store_level(series["least_store_mwh"], store.mwh, step, marked)
    elif fleet.store.mwh:
        title, chart = "The given store’s level", store_level(series["store_mwh"], fleet.store.mwh, step, [])
    else:
        reason = (
            "No store is needed."
            if store
            else "No store is large enough.<br>Give the fleet more MW, or try a store of a given size."
        )
        title, chart = "The least store’s level", nothing_to_show(reason)
    return Exhibit(chart, title, "store-level", caption)


def _spell(fleet: Adequacy, store: LeastStore, caption: Caption) -> Exhibit[Figure]:
    steps, step_days = len(fleet.residual), fleet.record.data.step_hours / 24
    margin = min(max(round(_AROUND_SPELL * len(store.spell)), 3), (steps - len(store.spell)) // 2)
    rows = np.arange(store.spell[0] - margin, store.spell[0] + len(store.spell) + margin) % steps
    days = margin * step_days, (margin + len(store.spell)) * step_days
    chart = spell_chart(fleet.series.iloc[rows], fleet.record.data.step, days)
    return Exhibit(chart, "The spell that sizes the store", "sizing-spell", caption)
