"""Whether a choice of sites holds in years that it has not seen."""

from collections.abc import Sequence

from critwin.export.table import Column, Table
from critwin.figures.tradeoff import gamma_by_period
from critwin.siting.tradeoff import Tradeoff
from critwin.study.choice_series import split_years
from critwin.study.periods import years_text
from critwin.study.settings import SITING_SETTINGS
from critwin.study.study import Study
from critwin.support.values import percent
from critwin.views.comparison import pairs_table
from critwin.views.exhibits import Caption
from critwin.views.parts import SeriesView

__all__ = ["holdout_sentence", "holdout_table", "holdout_view"]


def holdout_view(study: Study, pairs: Sequence[Tradeoff]) -> SeriesView:
    chart, table = gamma_by_period(dict(zip(_periods(study), pairs, strict=True))), holdout_table(study, pairs)
    title, caption = "Γ in years that played no part in the choice", Caption(study, SITING_SETTINGS)
    return SeriesView.of(holdout_sentence(study, pairs), chart, table, title, "other-years", caption)


def holdout_sentence(study: Study, pairs: Sequence[Tradeoff]) -> str:
    train, test = map(years_text, split_years(study))
    seen, unseen = map(_against_yield, pairs)
    return (
        f"Chosen on {train} alone, the complementary sites have {seen} in those years. "
        f"In {test}, which played no part in the choice, they have {unseen}."
    )


def holdout_table(study: Study, pairs: Sequence[Tradeoff]) -> Table:
    return pairs_table(Column("Years"), _periods(study), pairs)


def _periods(study: Study) -> list[str]:
    train, test = map(years_text, split_years(study))
    return [f"Chosen on {train}", f"Tested on {test}"]


def _against_yield(pair: Tradeoff) -> str:
    gain = pair.gamma_gain
    if gain:
        return f"{percent(abs(gain))} {'fewer' if gain > 0 else 'more'} critical windows than the highest-yield sites"
    if pair.min_gamma.critical_windows == pair.highest_yield.critical_windows:
        return "as many critical windows as the highest-yield sites"
    return "some critical windows, where the highest-yield sites have none"
