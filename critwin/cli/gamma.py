"""`critwin gamma`."""

from argparse import Namespace

from critwin.cli.arguments import studies_and_betas
from critwin.cli.printing import left_out_fields, print_json, print_text
from critwin.study import Study
from critwin.values import counted
from critwin.views.criticality import gamma_table
from critwin.wording import low_output, settings_text, windows_text

__all__ = ["gamma"]


def gamma(arguments: Namespace) -> None:
    studies, betas = studies_and_betas(arguments)
    if not arguments.json:
        print_text(studies[0].data, *(f"{_title(study)}\n{gamma_table(study, betas)}" for study in studies))
        return
    results = [
        {
            "region": region,
            "delta": float(study.settings.delta),
            "alpha": float(study.settings.alpha),
            "beta": float(beta),
            "critical_windows": study.curve(region).critical_windows(beta),
            "windows": study.windows.count,
            "gamma": study.curve(region).gamma(beta),
            **left_out_fields(study),
        }
        for study in studies
        for region in study.all_regions
        for beta in betas
    ]
    print_json(studies[0].data, {"results": results})


def _title(study: Study) -> str:
    filters = settings_text(study.settings, ("years", "months", "threshold", "drop"))
    return (
        f"Γ: share of {windows_text(study.settings)} in which a share β or more of the sites "
        f"{low_output(study.settings)}{f' ({filters})' * bool(filters)}\n"
        f"({counted(study.windows.count, 'window')} judged, {study.windows.left_out:,} left out)"
    )
