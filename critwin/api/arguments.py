"""From a public function's arguments to a study."""

from collections.abc import Iterable, Mapping
from typing import Any

from critwin.dataset import Dataset
from critwin.errors import InputError
from critwin.siting.request import as_quotas
from critwin.study.groups import Group
from critwin.study.settings import FIELDS, Settings
from critwin.study.study import Study
from critwin.support.values import as_list

__all__ = ["study_from"]


def study_from(data: Any, known: Iterable[str], **values: Any) -> Study:
    if not isinstance(data, Dataset):
        raise InputError(
            f"Expected a critwin data set, not a {type(data).__name__}. Pass it through critwin.load first."
        )
    if unknown := sorted(set(values) - set(known)):
        raise InputError(f"There is no option {unknown[0]!r} here. Choose from: {', '.join(known)}.")
    return Study(data, Settings().updated({name: _texts(name, value) for name, value in values.items()}))


def _texts(name: str, value: Any) -> list[str]:
    """An argument as it would stand in a link."""
    if name == "quota":
        return list(map(str, as_quotas(value)))
    if name == "group" and isinstance(value, Mapping):
        return [str(Group.named(own, map(str, as_list(sites)))) for own, sites in value.items()]
    if name in ("assume", "limit") and isinstance(value, Mapping):
        return [f"{key}{'' if str(each).startswith(('<', '>', '=')) else '='}{each}" for key, each in value.items()]
    if value is None and FIELDS[name].default in (None, ()):
        return []
    texts = [value] if isinstance(value, str) else list(map(str, as_list(value)))
    return texts if FIELDS[name].repeats else [",".join(texts)]
