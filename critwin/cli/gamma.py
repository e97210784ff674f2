"""`critwin gamma`."""

from argparse import Namespace

from critwin.cli.arguments import studies_and_betas
from critwin.cli.printing import gamma_record, print_json, print_text
from critwin.study.study import Study
from critwin.study.wording import low_output, settings_text, windows_text
from critwin.support.values import counted
from critwin.views.criticality import gamma_table

__all__ = ["gamma"]


def gamma(arguments: Namespace) -> None:
    studies, betas = studies_and_betas(arguments)
    if not arguments.json:
        print_text(studies[0].data, *(f"{_title(study)}\n{gamma_table(study, betas)}" for study in studies))
        return
    results = [
        gamma_record(study, region, study.curve(region).critical_windows(beta), study.settings.alpha, beta)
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
