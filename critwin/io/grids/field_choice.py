"""Which of a grid's fields make its wind, its sunshine or its capacity factors."""

import dataclasses
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from critwin.conversion.wind import DEFAULT_HUB_HEIGHT_M
from critwin.errors import InputError
from critwin.io.grids.fields import Field
from critwin.io.grids.meanings import COMPANION_ROLES, SOLAR_ROLES, WIND_ROLES
from critwin.io.options import ReadOptions
from critwin.support.values import listing

__all__ = ["ChosenFields", "choose", "files_of", "has_sun", "nothing_known"]

_HIGHEST_AIR_M = 20  # Higher up, the air is no longer that around the panels.


@dataclass(frozen=True)
class ChosenFields:
    technology: str
    """Either wind or solar, or empty where the unit has to tell."""
    parts: list[list[Field]]
    """One quantity, or two to combine. Each is a list of fields to join along time."""
    notes: tuple[str, ...] = ()
    companions: dict[str, list[Field]] = dataclasses.field(default_factory=dict)
    """By their role, for solar."""

    @property
    def fields(self) -> list[Field]:
        return [field for part in (*self.parts, *self.companions.values()) for field in part]


def files_of(fields: Iterable[Field]) -> str:
    return listing(dict.fromkeys(field.file.label for field in fields), 3)


def choose(fields: list[Field], options: ReadOptions) -> list[ChosenFields]:
    """What to read of one grid; nothing if it lacks the resource asked for."""
    wind = [field for field in fields if field.meaning.role in WIND_ROLES]
    output = [field for field in fields if field.meaning.role == "output"]
    sun = has_sun(fields)
    if output and not (options.resource and (wind or sun)):
        if len(names := dict.fromkeys(field.name for field in output)) > 1:
            raise InputError(f"{files_of(output)} has {listing(names)}. Name one with --variable.")
        return [ChosenFields("", [output])]
    resource = options.resource or ("wind" if wind else "solar")
    choices = []
    if wind and resource != "solar":
        choices.append(_wind(wind, options.hub_height or DEFAULT_HUB_HEIGHT_M))
    if sun and resource != "wind":
        choices.append(_sun(fields))
    if wind and sun and not options.resource:
        note = "The data has solar irradiance too; to use it, set --resource to solar or both."
        choices[0] = replace(choices[0], notes=(*choices[0].notes, note))
    return choices


def _wind(fields: list[Field], hub: float) -> ChosenFields:
    """The wind nearest the hub height, of those that are whole and cover the whole period."""
    groups: dict[tuple[float | None, int, bool], dict[str, list[Field]]] = {}
    for field in fields:
        sense = field.meaning
        roles = groups.setdefault((sense.height, sense.rank, sense.role == "speed"), {})
        roles.setdefault(sense.role, []).append(field)

    def distance(field: Field) -> float:
        return np.inf if field.meaning.height is None else abs(field.meaning.height - hub)

    def preference(parts: list[list[Field]]) -> tuple[float, ...]:
        """The least is best: near the hub, readable, high, a speed rather than components, and of a usual name."""
        first = parts[0][0]
        return distance(first), bool(first.obstacle), -(first.meaning.height or 0), len(parts), first.meaning.rank

    candidates = sorted(([roles[role] for role in sorted(roles)] for roles in groups.values()), key=preference)
    halves = [parts[0][0] for parts in candidates if len(parts) == 1 and parts[0][0].meaning.role != "speed"]
    whole = [parts for parts in candidates if parts[0][0] not in halves]
    if not whole:
        lacks = listing(dict.fromkeys(f"{half.name} without {half.meaning.partner}" for half in halves))
        raise InputError(
            f"{files_of(halves)} has {lacks}. A wind speed needs both components at one height: "
            "load the missing one too, or name a speed with --variable."
        )
    period = _n_times([field for parts in whole for field in parts[0]])
    covering = [parts for parts in whole if _n_times(parts[0]) == period]
    if not covering:
        each = listing(f"{_title(parts)} in {files_of(parts[0])}" for parts in whole)
        raise InputError(f"No one wind covers the period of the files: {each}. Choose one with --variable.")
    chosen, notes = covering[0], []
    heights = sorted({height for parts in whole if (height := parts[0][0].meaning.height)})
    if len(heights) > 1:
        rule = "" if chosen is whole[0] else " of those that cover the whole period"
        notes.append(
            f"The wind is given at {listing(f'{height:g}' for height in heights)} m; {_title(chosen)} "
            f"was taken, as the nearest to the hub height{rule}."
        )
    notes += [
        f"{half.name} was not used, since {half.meaning.partner} is missing."
        for half in halves
        if distance(half) < distance(chosen[0][0])
    ]
    return ChosenFields("wind", chosen, tuple(notes))


def has_sun(fields: list[Field]) -> bool:
    """Whether they give the global irradiance, whole or in parts."""
    roles = {field.meaning.role for field in fields}
    return "global" in roles or ("diffuse" in roles and bool(roles & {"direct", "direct_normal"}))


def _sun(fields: list[Field]) -> ChosenFields:
    whole = [field for field in fields if field.meaning.role == "global"]
    companions = {role: found for role in COMPANION_ROLES if (found := _companion(fields, role))}
    if len(names := dict.fromkeys(field.name for field in whole)) > 1:
        raise InputError(f"{files_of(whole)} has the irradiances {listing(names)}. Name one with --variable.")
    if whole:
        parts = [whole]
    else:
        parts = [companions["direct" if "direct" in companions else "direct_normal"], companions["diffuse"]]
    return ChosenFields("solar", parts, companions=companions)


def _companion(fields: list[Field], role: str) -> list[Field]:
    """The fields of the variable that serves best in a role, if any does."""
    found = [field for field in fields if field.meaning.role == role]
    if role == "temperature":
        found = [field for field in found if not field.obstacle and (field.meaning.height or 0) <= _HIGHEST_AIR_M]
    if not found:
        return []
    best = min(found, key=lambda field: (field.meaning.rank, field.meaning.height or 0))
    return [field for field in found if (field.name, field.meaning.height) == (best.name, best.meaning.height)]


def nothing_known(every: list[Field], wanted: list[Field], options: ReadOptions) -> InputError:
    """Why nothing could be chosen among the `wanted` fields."""
    light = [field for field in wanted if field.meaning.role in SOLAR_ROLES]
    if light and options.resource != "wind":
        return InputError(
            f"{files_of(light)} has {listing(dict.fromkeys(field.name for field in light))}, which is only part of "
            "the sunlight. Solar output needs the global irradiance, or both the direct and the diffuse."
        )
    names = listing(dict.fromkeys(field.name for field in every), 12)
    if options.variable and all(field.meaning.role == "temperature" for field in wanted):
        return InputError(f"{wanted[0].name} is the air's temperature, and no site. Leave it out of --variable.")
    if options.variable and options.resource:
        named = listing(dict.fromkeys(field.name for field in wanted if field.meaning.role not in COMPANION_ROLES))
        return InputError(
            f"--resource {options.resource} rules out {named or wanted[0].name}. Change it or --variable."
        )
    kind = {"wind": "wind", "solar": "solar irradiance"}.get(str(options.resource), "wind or solar irradiance")
    return InputError(
        f"{files_of(every)} has {names}, but no {kind} that critwin knows. "
        "Name the variable with --variable, or two wind components as in --variable U,V."
    )


def _n_times(fields: list[Field]) -> int:
    return len(np.unique(np.concatenate([field.time.to_numpy() for field in fields])))


def _title(parts: list[list[Field]]) -> str:
    height = parts[0][0].meaning.height
    return ",".join(part[0].name for part in parts) + (f" at {height:g} m" if height else "")
