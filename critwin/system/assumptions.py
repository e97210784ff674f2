"""What things cost, and how well they work. Imports nothing heavy.

A setting is one `Assumption`, named as in the TOML file: `store.energy_cost=9000`. Those not set are illustrative.
"""

import math
import os
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from critwin.errors import InputError
from critwin.support.values import listing, plain

__all__ = [
    "CONNECTION",
    "DEFAULTS",
    "LOSS",
    "SITE_COST",
    "Assumption",
    "Assumptions",
    "BackupCosts",
    "StoreCosts",
    "replacing_defaults",
]

SITE_COST, CONNECTION, LOSS = "cost_per_mw_year", "connection_per_mw_year", "loss"
DEFAULTS = {
    "lost_load_cost": 10_000.0,
    "cost_per_mw_year.wind": 112_000.0,
    "cost_per_mw_year.onshore": 112_000.0,
    "cost_per_mw_year.offshore": 190_000.0,
    "cost_per_mw_year.solar": 40_000.0,
    "store.power_cost": 17_000.0,
    "store.energy_cost": 10_600.0,
    "store.eta_charge": 0.95,
    "store.eta_discharge": 0.95,
    "backup.capacity_cost": 50_000.0,
    "backup.fuel_cost": 150.0,
}
"""In euros: onshore wind, a battery and a gas turbine, in round figures."""

_TABLES = (SITE_COST, CONNECTION, LOSS)
_SWITCHES = ("defaults", "store", "backup")
_TWO_RATINGS = ("store.charge_cost", "store.discharge_cost")
_FIXED_KEYS = (*(key for key in DEFAULTS if not key.startswith(SITE_COST)), *_TWO_RATINGS, "backup.max_share")
_LARGEST_COST = 1e15
_LEAST_EFFICIENCY = 0.01
_LONGEST_CURRENCY = 5
_LARGEST_FILE = 2**20


@dataclass(frozen=True)
class Assumption:
    key: str
    value: float | str
    """A text for `currency`, and "on" or "off" for `store`, `backup` and `defaults`."""

    @classmethod
    def of(cls, text: str) -> "Assumption":
        """From a text such as "backup.fuel_cost=120"."""
        key, _, value = text.rpartition("=")
        if not key:
            raise InputError(f"The assumption {text[:60]!r} is not understood. Write one such as backup.fuel_cost=120.")
        return cls.checked(key.strip(), value)

    @classmethod
    def checked(cls, key: str, value: Any) -> "Assumption":
        text = str(value).strip()
        table, _, name = key.partition(".")
        if key in _SWITCHES:
            if text not in ("on", "off"):
                raise InputError(f"The assumption {key} is on or off, not {text[:40]!r}.")
            return cls(key, text)
        if key == "currency":
            if len(text) > _LONGEST_CURRENCY:
                raise InputError(f"The currency is a sign or a code, such as £ or CHF, not {text[:40]!r}.")
            return cls(key, text)
        if key not in _FIXED_KEYS and not (table in _TABLES and name):
            known = [*_FIXED_KEYS, f"{SITE_COST}.TECHNOLOGY", f"{CONNECTION}.REGION", f"{LOSS}.REGION", "currency"]
            similar = get_close_matches(key, known, 1)
            remedy = f"Did you mean {similar[0]}?" if similar else f"Choose from: {', '.join(known)}."
            raise InputError(f"There is no assumption {key[:60]!r}. {remedy}")
        return cls(key.lower() if table == SITE_COST else key, _number(key, text))

    def __str__(self) -> str:
        return f"{self.key}={self.value if isinstance(self.value, str) else plain(self.value)}"


def _number(key: str, text: str) -> float:
    try:
        number = float(text[:-1]) / 100 if text.endswith("%") else float(text)
    except ValueError:
        number = math.nan
    if key.startswith("store.eta"):
        fits, rule = _LEAST_EFFICIENCY <= number <= 1, "a share from 0.01 to 1 (1% to 100%)"
    elif key.startswith(f"{LOSS}."):
        fits, rule = 0 <= number < 1, "a share from 0 to below 1 (0% to below 100%)"
    elif key == "backup.max_share":
        fits, rule = 0 <= number <= 1, "a share from 0 to 1 (0% to 100%)"
    elif key == "lost_load_cost":
        fits, rule = 0 < number < _LARGEST_COST, "a number above 0, without units or thousands separators"
    else:
        fits, rule = 0 <= number < _LARGEST_COST, "a number of 0 or more, without units or thousands separators"
    if not fits:
        raise InputError(f"The assumption {key} must be {rule}, not {text[:40]!r}.")
    return number


def replacing_defaults(source: Any) -> list[Assumption]:
    """The settings that stand for a TOML file, or for a dictionary of the same shape."""
    found = [Assumption("defaults", "off")]
    for name, value in (source if isinstance(source, Mapping) else _read_toml(source)).items():
        if not isinstance(value, Mapping):
            found.append(Assumption.checked(str(name), value))
            continue
        if name in _SWITCHES:
            found.append(Assumption(name, "on"))
        found += [Assumption.checked(f"{name}.{key}", each) for key, each in value.items() if each is not None]
    return found


def _read_toml(source: Any) -> dict[str, Any]:
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"Assumptions are a TOML file's path or a dictionary, not {type(source).__name__}.")
    path = Path(os.path.expanduser(source))  # noqa: PTH111 (Path's own raises for an unknown user)
    try:
        with path.open("rb") as file:
            raw = file.read(_LARGEST_FILE)
        return tomllib.loads(raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"))
    except OSError as fault:
        raise InputError(f"The assumptions in {path} cannot be read ({fault.strerror}). Check the path.") from None
    except UnicodeError:
        raise InputError(f"{path.name} is not Unicode text. Save it as UTF-8.") from None
    except tomllib.TOMLDecodeError as fault:
        raise InputError(f"{path.name} is not valid TOML: {fault}. Write lines such as fuel_cost = 150.") from None


@dataclass(frozen=True)
class StoreCosts:
    charge_cost: float
    """Per MW and year. With `one_rating` it pays for both directions, and `discharge_cost` is 0."""
    discharge_cost: float
    energy_cost: float
    """Per MWh and year."""
    one_rating: bool
    eta_charge: float
    eta_discharge: float


@dataclass(frozen=True)
class BackupCosts:
    capacity_cost: float
    """Per MW and year."""
    fuel_cost: float
    """Per MWh."""
    max_share: float | None
    """Of the demand."""


@dataclass(frozen=True)
class Assumptions:
    lost_load_cost: float
    """Per MWh."""
    store: StoreCosts | None
    backup: BackupCosts | None
    currency: str
    own: dict[str, float]
    """The numbers that the user set, by key."""
    defaults: dict[str, float]
    """The illustrative ones that still apply."""

    @classmethod
    def of(cls, settings: Iterable[Assumption] = ()) -> "Assumptions":
        given = {each.key: each.value for each in settings}
        has_defaults = given.get("defaults") != "off"
        own = {key: value for key, value in given.items() if not isinstance(value, str)}
        defaults = {key: value for key, value in DEFAULTS.items() if has_defaults and key not in own}
        if own.keys() & set(_TWO_RATINGS):
            defaults.pop("store.power_cost", None)
        present = {key.partition(".")[0] for key in (*given, *defaults)}
        parts = {part for part in ("store", "backup") if part in present and given.get(part) != "off"}
        defaults = {
            key: value for key, value in defaults.items() if key.partition(".")[0] not in {"store", "backup"} - parts
        }
        values = defaults | own
        (lost_load_cost,) = _needed(values, "lost_load_cost")
        return cls(
            lost_load_cost,
            _store(values) if "store" in parts else None,
            _backup(values) if "backup" in parts else None,
            str(given.get("currency", "€" if has_defaults else "")),
            own,
            defaults,
        )

    def table(self, name: str) -> dict[str, float]:
        """The user's numbers by technology or by region."""
        return {key.partition(".")[2]: value for key, value in self.own.items() if key.startswith(f"{name}.")}


def _store(values: Mapping[str, float]) -> StoreCosts:
    one_rating = not values.keys() & set(_TWO_RATINGS)
    if one_rating:
        charge, discharge = *_needed(values, "store.power_cost"), 0.0
    elif "store.power_cost" in values:
        raise InputError("The store has a power_cost, or a charge_cost and a discharge_cost. Keep one of the two.")
    else:
        charge, discharge = _needed(values, *_TWO_RATINGS)
    (energy,) = _needed(values, "store.energy_cost")
    efficiencies = values.get("store.eta_charge", 1.0), values.get("store.eta_discharge", 1.0)
    return StoreCosts(charge, discharge, energy, one_rating, *efficiencies)


def _backup(values: Mapping[str, float]) -> BackupCosts:
    capacity, fuel = _needed(values, "backup.capacity_cost", "backup.fuel_cost")
    return BackupCosts(capacity, fuel, values.get("backup.max_share"))


def _needed(values: Mapping[str, float], *keys: str) -> list[float]:
    if lacking := [key for key in keys if key not in values]:
        raise InputError(
            f"The assumptions lack {listing(lacking)}. Give {'it' if len(lacking) == 1 else 'each'} a value."
        )
    return [values[key] for key in keys]
