"""File names that say what they hold."""

import re
import unicodedata
from collections.abc import Collection

from critwin.dataset import ALL, Demand
from critwin.study.study import Study
from critwin.study.wording import options_in_use
from critwin.support.values import plain

__all__ = ["file_stem", "slug"]

_LONGEST_BYTES = 200


def slug(text: str) -> str:
    """A text's letters and digits, safe in a file name on any system."""
    words = re.findall(r"[^\W_]+", unicodedata.normalize("NFC", text).lower())
    return "-".join(words)[:40].strip("-")


def file_stem(study: Study, subject: str, reads: Collection[str] = ("delta", "alpha", "beta")) -> str:
    """Such as "critwin_france_chosen-sites_delta168h_alpha35_beta100", with the settings that it `reads`."""
    settings, provenance = study.settings, study.whole.provenance
    values = {
        "delta": f"{float(settings.delta):g}h",
        "alpha": plain(round(settings.alpha * 100, 2)),
        "beta": plain(round(settings.beta * 100, 2)),
    }
    if not settings.uses_alpha:
        del values["alpha"]
    parts = ["critwin", "synthetic" if provenance.synthetic else "", slug(provenance.name), subject]
    if "region" in reads and settings.region != ALL:
        parts.append(slug(settings.region))
    if "plan_region" in reads and settings.plan_region != ALL:
        parts.append(slug(settings.plan_region))
    parts += [slug(text) for name, text in options_in_use(settings).items() if name in reads]
    if settings.follows_demand and "threshold" in reads:
        parts += _demand_parts(study, reads)
    elif "plan_region" in reads or "assume" in reads:  # What reads these rests on the demand.
        parts.append(_demand_part(study.demand))
    parts += [name + value.replace(".", "p") for name, value in values.items() if name in reads]
    return "_".join(filter(None, parts)).encode()[:_LONGEST_BYTES].decode(errors="ignore")


def _demand_part(demand: Demand) -> str:
    name = slug(demand.name)
    # Apart from the name, which may be cut short.
    marks = {"synthetic": demand.synthetic, "repeated": demand.repeated}
    return "-".join([name, *(mark for mark, applies in marks.items() if applies and mark not in name)])


def _demand_parts(study: Study, reads: Collection[str]) -> list[str]:
    settings, parts = study.settings, [_demand_part(study.demand)]
    if "n" in reads:
        parts.append(f"n{study.demand_threshold.share.n}")
    if settings.max_mw is not None:
        parts.append(f"max{plain(settings.max_mw)}mw")
    elif settings.density is not None:
        parts.append(f"density{plain(settings.density)}")
    return [part.replace(".", "p") for part in parts]
