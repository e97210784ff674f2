"""From a public function's arguments to a study."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from critwin.api.keywords import GivenAssumptions
from critwin.dataset import Dataset
from critwin.errors import InputError
from critwin.io.loading import load
from critwin.siting.request import as_quotas
from critwin.siting.result import SitingResult
from critwin.study.groups import Group
from critwin.study.settings import FIELDS, Settings
from critwin.study.study import Study
from critwin.support.values import as_list
from critwin.system.assumptions import replacing_defaults

__all__ = ["checked_data", "data_with_demand", "setting_texts", "site_ids", "study_from", "with_assumptions"]


def study_from(arguments: Mapping[str, Any], reads: Collection[str], **renamed: Any) -> Study:
    """`arguments` are the function's `locals()`, and `reads` the settings among them.

    `renamed` has the settings whose arguments go by another name.
    """
    values = {name: arguments[name] for name in reads if name in arguments} | renamed
    data, settings = data_with_demand(arguments), Settings().updated(setting_texts(values))
    return Study(data, with_assumptions(settings, arguments.get("assumptions")))


def checked_data(data: object) -> Dataset:
    if not isinstance(data, Dataset):
        raise InputError(
            f"Expected a critwin data set, not a {type(data).__name__}. Pass it through critwin.load first."
        )
    return data


def data_with_demand(arguments: Mapping[str, Any]) -> Dataset:
    data, demand, options = checked_data(arguments["data"]), arguments["demand"], arguments["demand_options"]
    if demand is None and all(value is None for value in options.values()):
        return data
    return load(data, demand=demand, **options)


def with_assumptions(settings: Settings, assumptions: GivenAssumptions | None) -> Settings:
    if assumptions is None:
        return settings
    return replace(settings, assume=(*replacing_defaults(assumptions), *settings.assume))


def setting_texts(values: Mapping[str, Any]) -> dict[str, list[str]]:
    """Arguments as they would stand in a link. `demand` is left out, since it may be a table."""
    return {name: _texts(name, value) for name, value in values.items() if name != "demand"}


def site_ids(given: Any) -> list[str]:
    """One id, several, a choice of sites, or a table with a row for each."""
    if isinstance(given, SitingResult):
        return given.sites
    if isinstance(given, pd.DataFrame):
        given = given.get("site", given.index)
    return [given] if isinstance(given, str) else list(map(str, as_list(given)))


def _texts(name: str, value: Any) -> list[str]:
    if name in ("include", "exclude", "drop") and value is not None:
        return site_ids(value)
    if name == "quota":
        return list(map(str, as_quotas(value)))
    if name == "group" and isinstance(value, Mapping):
        return [
            str(Group.named(own, as_list(sites) if isinstance(sites, str) else site_ids(sites)))
            for own, sites in value.items()
        ]
    if name in ("assume", "limit") and isinstance(value, Mapping):
        return [f"{key}{'' if str(each).startswith(('<', '>', '=')) else '='}{each}" for key, each in value.items()]
    if value is None and FIELDS[name].default in (None, ()):
        return []
    texts = [value] if isinstance(value, str) else list(map(str, as_list(value)))
    return texts if FIELDS[name].repeats else [",".join(texts)]
