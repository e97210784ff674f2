"""What complementarity, and a link between two regions, are worth in money. A loss is told as plainly as a gain."""

from dataclasses import dataclass
from functools import partial

from critwin.export.tables import Column, Table, amount_column, count_column, share_column
from critwin.figures.costs import Measure, side_by_side
from critwin.figures.theme import LEAST_COST, MIN_GAMMA, YIELD, Figure
from critwin.study.interconnector import Interconnector
from critwin.study.periods import years_text
from critwin.study.settings import SITING_SETTINGS
from critwin.study.study import Study
from critwin.study.wording import MIN_GAMMA_SET, YIELD_SET, sentences
from critwin.study.worth import Outcome, Worth
from critwin.support.values import listing, percent
from critwin.system.amounts import energy_text, power_text
from critwin.views.assumptions import at_costs, demand_caption, demand_sentence, illustrative_sentence, money_of
from critwin.views.parts import Caption, Exhibit, Stat

__all__ = ["InterconnectorView", "WorthView", "interconnector_view", "worth_view"]

_COLOURS = {YIELD_SET: YIELD, MIN_GAMMA_SET: MIN_GAMMA, "Least cost": LEAST_COST}
_SAME = 5e-4


@dataclass(frozen=True)
class WorthView:
    answer: str
    detail: str
    chart: Exhibit[Figure]
    table: Exhibit[Table]


def worth_view(study: Study, worth: Worth) -> WorthView:
    outcomes, year_start = [worth.highest_yield, worth.min_gamma, worth.least_cost], study.data.year_start
    chosen_on, judged_on = (years_text(years, year_start) for years in (worth.chosen_on, worth.judged_on))
    period = (
        f"chosen on {chosen_on} and judged on {judged_on}" if worth.is_held_out else f"chosen and judged on {judged_on}"
    )
    complementary = f"the complementary sites {_against(worth.min_gamma, worth.highest_yield)}"
    if worth.min_gamma.mw == worth.highest_yield.mw:
        complementary = "the complementary sites make no difference, being the same sites"
    answer = sentences(
        f"Each set gets {power_text(worth.total_mw, exact=True)}, and is set against the highest-yield sites.",
        at_costs(f"{complementary}.", worth.illustrative),
        f"The least-cost plan’s sites {_against(worth.least_cost, worth.highest_yield)}.",
    )
    detail = sentences(
        f"Sites are {period}.",
        "" if worth.is_held_out else "With no years held out, any gain may be flattered.",
        "Each set starts from nothing, and its cost includes the store and backup that suit it best. The storage that "
        "it needs is its least store: what it would take with no backup at all.",
        demand_sentence(study),
        illustrative_sentence(study, worth.illustrative),
        *worth.notes,
    )
    measures = [
        Measure("Cost a year", [each.cost for each in outcomes], partial(money_of, study)),
        Measure("Backup energy a year", [each.backup_mwh_per_year for each in outcomes], energy_text),
        Measure("Least store", [each.least_store_mwh for each in outcomes], energy_text),
    ]
    about = demand_caption(
        study, f"{power_text(worth.total_mw, exact=True)} each", period, illustrative=worth.illustrative
    )
    title, caption = "What complementarity is worth", Caption(study, (*SITING_SETTINGS, "assume"), about.about)
    chart = side_by_side(_COLOURS, measures, "no size is enough")
    return WorthView(
        answer, detail, Exhibit(chart, title, "worth", caption), Exhibit(_table(outcomes), title, "worth", caption)
    )


def _against(own: Outcome, base: Outcome) -> str:
    """Such as "cost 3.0% less, and need 10.2% less backup energy and 43.0% more storage"."""
    if own.least_store_mwh is None:
        storage = "" if base.least_store_mwh is None else "backup whatever their storage"
    elif base.least_store_mwh is None:
        storage = ""
    else:
        storage = _change(own.least_store_mwh, base.least_store_mwh, "storage")
    needs = listing(
        filter(None, [_change(own.backup_mwh_per_year, base.backup_mwh_per_year, "backup energy"), storage])
    )
    return f"cost {_change(own.cost, base.cost, '') or 'the same'}".strip() + (f", and need {needs}" if needs else "")


def _change(value: float, base: float, what: str) -> str:
    """Empty where both are 0."""
    if base == 0:
        return f"more {what}" if value else ""
    change = value / base - 1
    if abs(change) < _SAME:
        return f"the same {what}"
    return f"{percent(abs(change))} {'more' if change > 0 else 'less'} {what}"


def _table(outcomes: list[Outcome]) -> Table:
    amounts = ("Cost a year", "Backup, MWh a year", "Lost load, MWh a year")
    store = Column("Least store, MWh", lambda mwh: "none" if mwh is None else amount_column("").show(mwh), numeric=True)
    columns = [
        Column("Set"),
        count_column("Sites"),
        share_column("Capacity factor"),
        *map(amount_column, amounts),
        store,
    ]
    rows = [
        [
            *(name, len(each.mw), each.capacity_factor, each.cost, each.backup_mwh_per_year, each.lost_mwh_per_year),
            each.least_store_mwh,
        ]
        for name, each in zip(_COLOURS, outcomes, strict=True)
    ]
    return Table(columns, rows, list(_COLOURS.values()))


@dataclass(frozen=True)
class InterconnectorView:
    answer: str
    detail: str
    stats: list[Stat]


def interconnector_view(study: Study, link: Interconnector) -> InterconnectorView:
    money, saving = partial(money_of, study), link.cost_without - link.cost_with_free
    subject = f"a link from {link.away} to a demand in {link.home}"
    stats = [Stat(f"Cost without {link.away}", money(link.cost_without), "a year, for the least-cost plan")]
    if link.free_mw == 0 or link.break_even_per_mw_year <= 0:
        answer = f"{subject} does not pay, even if it is free."
    else:
        highest, size = money(link.break_even_per_mw_year), power_text(link.free_mw)
        answer = f"{subject} breaks even at {highest} per MW and year: only below that does the plan build there."
        saved = f"a year ({percent(saving / link.cost_without)}), with {size}"
        stats.append(Stat("Saving with a free link", money(saving), saved))
        stats.append(Stat("Break-even of the first MW", highest, "per MW and year"))
        if link.free_break_even_per_mw_year is not None:
            stats.append(Stat(f"Break-even of all {size}", money(link.free_break_even_per_mw_year), "per MW and year"))
    loss = f"loses {percent(link.loss)} on the way" if link.loss else "loses nothing on the way"
    detail = sentences(
        f"The link carries the output of new sites in {link.away}, is rated at their MW, and {loss}.",
        "Both plans keep the rules and costs set for the least-cost plan, and are made on all the years.",
        demand_sentence(study),
        illustrative_sentence(study, link.illustrative),
        *link.notes,
    )
    return InterconnectorView(at_costs(answer, link.illustrative), detail, stats)
