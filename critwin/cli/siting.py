"""The commands that choose sites."""

import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

from critwin.cli.arguments import load_data, setting_texts
from critwin.cli.printing import (
    ALPHA_UNUSED,
    demand_notes,
    left_out_fields,
    left_out_line,
    print_json,
    print_notes,
    print_text,
    with_presets,
)
from critwin.errors import InputError
from critwin.export.site_files import SITE_FORMATS
from critwin.siting.result import SitingResult
from critwin.siting.tradeoff import Tradeoff
from critwin.study import choice_series
from critwin.study.settings import SITING_SETTINGS, Settings
from critwin.study.study import Study
from critwin.study.usual_weather import choice_notice, thresholds_notice
from critwin.study.wording import (
    MIN_GAMMA_SET,
    YIELD_SET,
    demand_fields,
    left_out_sentence,
    sentences,
    share_text,
    study_text,
)
from critwin.support.progress import TerminalProgress
from critwin.support.safe_writing import write_bytes
from critwin.support.values import listing
from critwin.views.comparison import (
    GAIN_EXPLAINED,
    front_evidence,
    front_table,
    holdout_view,
    sizes_view,
    thresholds_view,
)
from critwin.views.deployment import chosen_sites_table, deployment_sentence, deployment_stats
from critwin.views.evidence import EVIDENCE_EXPLAINED, doubts_sentence, held_out_sentence

__all__ = ["compare", "front", "holdout", "site", "sizes"]

_EXPLAINED = f"{GAIN_EXPLAINED} {EVIDENCE_EXPLAINED}"
_RESULT_FIELDS = ("method", "sites", "critical_windows", "windows", "gamma", "mean_capacity_factor", "status")


def site(arguments: Namespace) -> None:
    write = SITE_FORMATS.get(Path(arguments.out or "").suffix.lower()[1:])
    if arguments.out and not write:
        raise InputError(f"--out must end in {' or '.join(f'.{kind}' for kind in SITE_FORMATS)}.")
    study = _study(arguments, setting_texts(arguments))
    (pair,) = _run(choice_series.one_choice, study)
    result = pair.min_gamma
    print_notes([with_presets(study, choice_notice(study, result))])
    if arguments.json:
        by_paper = pair.elimination and _fields(study, pair.elimination)
        print_json(study.data, _fields(study, result) | {"elimination": by_paper})
    else:
        stats = "\n".join(map(str, deployment_stats(study, pair)))
        print_text(study.data, deployment_sentence(study, result), stats, chosen_sites_table(study, result))
    if write:
        write_bytes(Path(arguments.out), write(study, result).encode())


def compare(arguments: Namespace) -> None:
    texts = setting_texts(arguments)
    texts["alphas"] = [",".join(texts.pop("alpha"))]
    study = _study(arguments, texts)
    if study.settings.train:
        choice_series.split_years(study)  # Years that were asked for are refused, not passed over.
    pairs = _run(choice_series.over_thresholds, study)
    by_alpha = dict(zip(study.alphas, pairs, strict=False))
    unused = "" if study.settings.uses_alpha else ALPHA_UNUSED
    unchecked = (held_out_sentence(study, pair) for pair in pairs if not pair.held_out)
    print_notes([unused, thresholds_notice(study, pairs), *unchecked])
    if arguments.json:
        results = [
            {"alpha": None if alpha is None else float(alpha)} | _pair_fields(study, pair)
            for alpha, pair in by_alpha.items()
        ]
        print_json(study.data, {"results": results})
        return
    sites = [f"{YIELD_SET}: {listing(pairs[0].highest_yield.sites, 20)}"]
    for alpha, pair in by_alpha.items():
        at = "" if alpha is None else f" at α = {share_text(alpha)}"
        sites.append(f"{MIN_GAMMA_SET}{at} ({pair.min_gamma.status}): {listing(pair.min_gamma.sites, 20)}")
    view = thresholds_view(study, pairs)
    tables = view.series.table.content, view.evidence.content
    _print_gains(study, doubts_sentence(pairs), *tables, _EXPLAINED, "\n".join(sites), varied="alpha")


def front(arguments: Namespace) -> None:
    study = _study(arguments, setting_texts(arguments))
    pairs = _run(choice_series.along_front, study)
    if arguments.json:
        print_json(study.data, {"results": [_pair_fields(study, pair) for pair in pairs]})
    else:
        _print_gains(study, doubts_sentence(pairs), front_table(pairs), front_evidence(pairs), _EXPLAINED)


def sizes(arguments: Namespace) -> None:
    study = _study(arguments, setting_texts(arguments))
    pairs = _run(choice_series.over_sizes, study)
    if arguments.json:
        results = [{"n": len(pair.min_gamma.sites)} | _pair_fields(study, pair) for pair in pairs]
        print_json(study.data, {"results": results})
    else:
        view = sizes_view(study, pairs)
        tables = view.series.table.content, view.evidence.content
        _print_gains(study, doubts_sentence(pairs), *tables, _EXPLAINED, varied="n")


def holdout(arguments: Namespace) -> None:
    study = _study(arguments, setting_texts(arguments))
    pairs = _run(choice_series.held_out, study)
    if arguments.json:
        periods = zip(("train", "test"), choice_series.split_years(study), pairs, strict=True)
        by_role = {
            role: {"years": sorted(years)} | _pair_fields(study.at(years=years), pair) for role, years, pair in periods
        }
        print_json(study.data, by_role)
    else:
        view = holdout_view(study, pairs)
        _print_gains(study, view.series.detail, view.series.table.content, view.evidence.content)


def _print_gains(study: Study, opening: str, *paragraphs: object, varied: str = "") -> None:
    """`opening` has any doubt about them, and `varied` is the setting that differs between them."""
    opening = sentences(opening, left_out_sentence(study.windows))
    asked = study_text(study, set(SITING_SETTINGS) - {varied})
    print_text(study.data, *filter(None, [opening, *paragraphs, f"Settings: {asked}"]))


def _study(arguments: Namespace, texts: dict[str, list[str]]) -> Study:
    settings = Settings().updated(texts)
    study = Study(load_data(arguments), settings)
    print_notes([*study.whole.provenance.notes, left_out_line(study, study.windows)])
    print_notes(demand_notes(study, ("max_mw", "density")))
    return study


def _run(series: choice_series.Series, study: Study) -> list[Tradeoff]:
    """With progress, and so that Ctrl+C gives the results so far."""
    progress, so_far = TerminalProgress(patience=2.5), list[Tradeoff]()

    def report(share: float, pairs: list[Tradeoff]) -> None:
        so_far[:] = pairs
        progress("Searching (Ctrl+C keeps the best so far)", share)

    try:
        return series(study, report)
    except KeyboardInterrupt:
        if not so_far:
            raise
        print("\nNote: Stopped early. These are the results so far.", file=sys.stderr)
        return so_far
    finally:
        progress.finish()


def _fields(study: Study, result: SitingResult) -> dict[str, Any]:
    fields = {name: getattr(result, name) for name in (*_RESULT_FIELDS, "lower_bound")}
    return fields | left_out_fields(study.data, study.windows) | demand_fields(study.at(n=len(result.sites)))


def _pair_fields(study: Study, pair: Tradeoff) -> dict[str, Any]:
    return {
        "yield": _fields(study, pair.highest_yield) | {"events": pair.evidence.yield_events},
        "min_gamma": _fields(study, pair.min_gamma) | {"events": pair.evidence.min_gamma_events},
        "gamma_gain": pair.gamma_gain,
        "capacity_factor_loss": pair.capacity_factor_loss,
        "gamma_gain_interval": pair.evidence.interval,
        "evidence": pair.verdict,
        "held_out": pair.held_out and _held_out_fields(study, pair.held_out),
    }


def _held_out_fields(study: Study, pair: Tradeoff) -> dict[str, Any]:
    years = choice_series.split_years(study)[1]
    return {"years": sorted(years)} | _pair_fields(study.at(years=years), pair)
