"""Chosen sites as CSV and GeoJSON."""

import json
import math
from typing import Any

from critwin.export.tables import csv_text
from critwin.siting.result import SitingResult
from critwin.study.settings import SITING_SETTINGS
from critwin.study.study import Study
from critwin.study.wording import demand_fields, options_in_use

__all__ = ["SITE_FORMATS"]


def _csv(study: Study, result: SitingResult) -> str:
    records = _records(study, result)
    return csv_text(list(records[0]), (list(record.values()) for record in records))


def _geojson(study: Study, result: SitingResult) -> str:
    features = []
    for record in _records(study, result):
        point = [record.pop("lon"), record.pop("lat")]
        geometry = None if math.isnan(sum(point)) else {"type": "Point", "coordinates": point}
        features.append({"type": "Feature", "id": record["site"], "geometry": geometry, "properties": record})
    return json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False, indent=1)


def _records(study: Study, result: SitingResult) -> list[dict[str, Any]]:
    """Each site with the settings and the data's origin, so that a file stands alone."""
    data, settings = study.data, study.settings
    positions = data.positions(result.sites)
    sites = data.sites.iloc[positions][["name", "region", "lat", "lon"]].reset_index(names="site")
    return sites.assign(
        mean_capacity_factor=study.for_yield.mean_capacity_factors[positions],
        delta_hours=float(settings.delta),
        alpha=float(settings.alpha) if settings.uses_alpha else None,
        beta=float(settings.beta),
        **{name: ",".join(settings.texts()[name]) for name in options_in_use(settings) if name in SITING_SETTINGS},
        **demand_fields(study),
        gamma_of_set=result.gamma,
        method=result.method,
        status=result.status,
        data=f"{data.provenance.name} ({data.provenance.label})",
    ).to_dict("records")


SITE_FORMATS = {"csv": _csv, "geojson": _geojson}
"""By file extension."""
