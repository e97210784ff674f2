"""The sets of sites that `--variable` names: one for each variable, or pair of wind components."""

import math
from dataclasses import replace

from critwin.dataset.technologies import technologies_of, technology_named
from critwin.io.grids.field_choice import has_sun
from critwin.io.grids.fields import Field
from critwin.io.grids.meanings import COMPANION_ROLES, are_components
from critwin.io.source import Source
from critwin.io.units import find_unit
from critwin.support.values import listing

__all__ = ["named_sets", "with_distinct_ids"]

_SAMPLED_VALUES = 1_000_000
_FASTEST = 90  # In m/s. What lies beyond is a fill value.


def named_sets(fields: list[Field], names: list[str]) -> dict[str, list[Field]]:
    """The fields of each set, by its title, in the roles that the naming gives them."""
    by_name = {name: [field for field in fields if field.name == name] for name in names}
    waiting = [name for name in names if by_name[name][0].meaning.role not in COMPANION_ROLES]
    sets = {}
    while waiting:
        name = waiting.pop(0)
        partners = (other for other in waiting if _are_one_wind(by_name[name][0], by_name[other][0], len(names) == 2))
        if partner := next(partners, None):
            waiting.remove(partner)
            sets[f"{name}_{partner}"] = _as_components(by_name[name], by_name[partner])
        else:
            sets[name] = [_in_role(field, field.meaning.role or "output") for field in by_name[name]]
    asked = [field for own in by_name.values() for field in own if field.meaning.role in COMPANION_ROLES]
    if asked and not any(map(has_sun, sets.values())):
        sets["_".join(dict.fromkeys(field.name for field in asked))] = asked  # Parts of the sunlight, or no site.
    roles = {field.meaning.role for field in asked}
    companions = [*asked, *(field for field in fields if field.meaning.role in set(COMPANION_ROLES) - roles)]
    return {title: list(dict.fromkeys([*own, *companions])) if has_sun(own) else own for title, own in sets.items()}


def _are_one_wind(first: Field, second: Field, are_all: bool) -> bool:
    """Whether they are its components. If they `are_all` that was named, their values may tell."""
    roles = {first.meaning.role, second.meaning.role}
    if roles == {"u", "v"}:
        return are_all or first.meaning.height == second.meaning.height
    if roles in ({"u"}, {"v"}) or not (_may_be_component(first) and _may_be_component(second)):
        return False
    if are_components(first.name, second.name):
        return True
    return are_all and (_has_both_signs(first) or _has_both_signs(second))


def _may_be_component(field: Field) -> bool:
    unit = find_unit(field.unit)
    return field.meaning.role in ("", "u", "v") and (unit.is_speed if unit else not field.unit)


def _has_both_signs(field: Field) -> bool:
    """Whether it goes further below zero than a speed or a farm's output can."""
    per_step = math.prod(size for dim, size in field.values.sizes.items() if dim != field.time_dim)
    with field.file.reading():
        rows = {field.time_dim: slice(max(1, _SAMPLED_VALUES // per_step))}
        sample = field.values.isel(rows, missing_dims="ignore").to_numpy()
    sample = sample[abs(sample) < _FASTEST]
    return bool(len(sample) and sample.min() < -0.1 * abs(sample).max())


def _as_components(first: list[Field], second: list[Field]) -> list[Field]:
    if first[0].meaning.role == "v" or second[0].meaning.role == "u":
        first, second = second, first
    return [
        replace(field, meaning=replace(field.meaning, role=role, rank=0, partner=field.meaning.partner or other.name))
        for own, role, other in ((first, "u", second[0]), (second, "v", first[0]))
        for field in own
    ]


def _in_role(field: Field, role: str) -> Field:
    return replace(field, meaning=replace(field.meaning, role=role))


def with_distinct_ids(sources: list[Source], titles: list[str]) -> list[Source]:
    """Where sets have the same ids, these end in each set's technology if that is enough, or else in its title."""
    ids: dict[str, set[str]] = {}
    kinds = {}
    for title, source in zip(titles, sources, strict=True):
        ids.setdefault(title, set()).update(source.sites.index)
        kinds[title] = technologies_of(source.sites).iloc[0] or technology_named(title)
    if sum(map(len, ids.values())) == len(set().union(*ids.values())):
        return sources
    endings = kinds if len(set(kinds.values()) - {""}) == len(kinds) else dict(zip(ids, ids, strict=True))
    note = (
        f"The variables give sites of their own, whose ids end in {listing(f'_{each}' for each in endings.values())}."
    )
    return [
        source.with_ids(source.sites.index + f"_{endings[title]}").noting(note)
        for title, source in zip(titles, sources, strict=True)
    ]
