"""`critwin gamma`."""

from argparse import Namespace

from critwin.cli.arguments import load_data, setting_texts, split_list
from critwin.cli.printing import left_out_fields, print_json, print_notes, print_text
from critwin.compute.criterion import as_beta
from critwin.settings import Settings
from critwin.study import Study
from critwin.values import counted
from critwin.views.criticality import gamma_table
from critwin.wording import share_text, windows_text

__all__ = ["gamma"]


def gamma(arguments: Namespace) -> None:
    texts = setting_texts(arguments)
    betas = [as_beta(text) for text in split_list(texts.pop("beta"))]
    combinations = [
        Settings().updated(texts | {"delta": [delta], "alpha": [alpha]})
        for delta in split_list(texts["delta"])
        for alpha in split_list(texts["alpha"])
    ]
    data = load_data(arguments)
    studies = [Study(data, settings) for settings in combinations]
    print_notes(data, studies)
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
        for region in study.data.regions
        for beta in betas
    ]
    print_json(data, {"results": results})


def _title(study: Study) -> str:
    return (
        f"Γ: share of {windows_text(study.settings)} in which a share β or more of the sites average "
        f"{share_text(study.settings.alpha)} of capacity or less\n"
        f"({counted(study.windows.count, 'window')} judged, {study.windows.left_out:,} left out)"
    )
