"""How sure a gain in Γ is, in sentences, tiles and a table."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from critwin.compute.intervals import FEWEST_YEARS
from critwin.export.tables import Column, Table, count_column, share_column
from critwin.siting.tradeoff import Tradeoff
from critwin.study.choice_series import split_years
from critwin.study.periods import years_text
from critwin.study.study import Study
from critwin.study.wording import GAIN_TITLE, MIN_GAMMA_SET, YIELD_SET
from critwin.support.values import counted, percent
from critwin.views.parts import Stat

__all__ = [
    "EVIDENCE_EXPLAINED",
    "against_yield",
    "counts_sentence",
    "doubt_sentence",
    "doubts_sentence",
    "evidence_table",
    "gain_stats",
    "held_out_sentence",
    "of_both_sets",
    "split_texts",
]

EVIDENCE_EXPLAINED = (
    "The 95% interval pairs the two sets year by year. Unlike a held-out gain, it does not allow for their having "
    "been chosen on these years."
)


def doubt_sentence(pair: Tradeoff) -> str:
    """What goes before a gain that the evidence does not carry; otherwise empty."""
    evidence = pair.evidence
    reasons = {
        "too few events": f"the two sets have only {evidence.min_gamma_events} and {evidence.yield_events} events",
        "too few years": f"the gain is judged on fewer than {FEWEST_YEARS} years",
        "could be chance": "the difference could be chance",
        "not confirmed": "in other years the gain "
        + ("could be chance" if (pair.held_out_gain or 0) > 0 else "is gone"),
    }
    return f"The evidence is too thin: {reasons[pair.verdict]}." if pair.verdict in reasons else ""


def doubts_sentence(pairs: Sequence[Tradeoff]) -> str:
    """As `doubt_sentence`, for a series."""
    doubts = list(filter(None, map(doubt_sentence, pairs)))
    if len(pairs) == 1 or not doubts:
        return "".join(doubts)
    how_many = "all" if len(doubts) == len(pairs) else len(doubts)
    return f"The evidence is too thin for {how_many} of these {len(pairs)} gains; the column “Evidence” says why."


def counts_sentence(pair: Tradeoff) -> str:
    evidence, chosen, by_yield = pair.evidence, pair.min_gamma, pair.highest_yield
    counts = (
        f"That is {counted(chosen.critical_windows, 'window')} in {counted(evidence.min_gamma_events, 'event')} "
        f"against {by_yield.critical_windows:,} in {evidence.yield_events:,}"
    )
    return f"{counts} ({_interval_text(pair)})."


def held_out_sentence(study: Study, pair: Tradeoff) -> str:
    """Empty until the check on other years has run."""
    if pair.held_out is None:
        return f"The gain was not checked on other years. {pair.why_not_held_out}" if pair.why_not_held_out else ""
    train, test = split_texts(study)
    gain, interval = against_yield(pair.held_out), _interval_text(pair.held_out)
    return f"Sites chosen on {train} alone have {gain} in {test} ({interval})."


def against_yield(pair: Tradeoff) -> str:
    gain = pair.gamma_gain
    if gain:
        return f"{percent(abs(gain))} {'fewer' if gain > 0 else 'more'} critical windows than the highest-yield sites"
    if pair.min_gamma.critical_windows == pair.highest_yield.critical_windows:
        return "as many critical windows as the highest-yield sites"
    return "some critical windows, where the highest-yield sites have none"


def gain_stats(study: Study, pair: Tradeoff) -> list[Stat]:
    stats = [Stat("Gain ΔΓ, in all years", percent(pair.gamma_gain), _interval_text(pair))]
    if other := pair.held_out:
        counts = (
            f"{other.min_gamma.critical_windows:,} against {counted(other.highest_yield.critical_windows, 'window')}, "
            f"{other.evidence.min_gamma_events:,} against {counted(other.evidence.yield_events, 'event')}"
        )
        detail = f"{counts}; {_interval_text(other)}"
        stats.append(Stat(f"Held-out gain, in {split_texts(study)[1]}", percent(other.gamma_gain), detail))
    return stats


def evidence_table(lead: Column, keys: Sequence[Any], pairs: Sequence[Tradeoff]) -> Table:
    """A row for each of the pairs that there are so far. The held-out gain has a column if any has one."""
    is_checked = any(pair.held_out for pair in pairs)
    has_interval = any(pair.evidence.interval for pair in pairs)
    ends = [replace(share_column(f"95% interval, {end}"), on_screen=has_interval) for end in ("from", "to")]
    shares = [share_column(GAIN_TITLE), *ends, *([share_column("Held-out gain")] if is_checked else [])]
    counts = [replace(count_column(label), minor=True) for label in of_both_sets("Windows")]
    counts += map(count_column, of_both_sets("Events"))
    rows = []
    for key, pair in zip(keys, pairs, strict=False):
        held_out = [pair.held_out_gain if pair.held_out else ""] if is_checked else []
        gains = [pair.gamma_gain, *(pair.evidence.interval or ("", "")), *held_out]
        windows = pair.highest_yield.critical_windows, pair.min_gamma.critical_windows
        rows.append([key, *gains, *windows, pair.evidence.yield_events, pair.evidence.min_gamma_events, pair.verdict])
    return Table([lead, *shares, *counts, Column("Evidence")], rows)


def of_both_sets(measure: str) -> list[str]:
    """The labels of its two columns."""
    return [f"{measure}, {name.lower()}" for name in (YIELD_SET, MIN_GAMMA_SET)]


def split_texts(study: Study) -> list[str]:
    """The years to choose on, and the others."""
    return [years_text(years, study.settings.year_start) for years in split_years(study)]


def _interval_text(pair: Tradeoff) -> str:
    if pair.verdict in ("same sites", "nothing to gain"):
        return pair.verdict
    if interval := pair.evidence.interval:
        return f"95% interval: {_change(interval[0])} to {_change(interval[1])}"
    return "too few years for an interval" if pair.evidence.years < FEWEST_YEARS else "no interval"


def _change(gain: float) -> str:
    """A gain of −300% is easier read as four times as many windows."""
    if gain < -1:
        return f"{1 - gain:,.{1 if gain > -9 else 0}f} times as many"
    return f"{percent(abs(gain))} {'fewer' if gain >= 0 else 'more'}"
