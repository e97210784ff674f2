"""Checking Open-Meteo's replies. One that fails while streaming still says HTTP 200."""

from typing import Any

import numpy as np
import orjson

from critwin.errors import InputError
from critwin.io.download.pieces import Piece
from critwin.io.download.places import GRID_DEGREES, Cells, cells_of
from critwin.io.download.service import TransientError
from critwin.io.source import Block

__all__ = ["VARIABLE", "reason_of", "speeds_of"]

VARIABLE = "wind_speed_100m"


def speeds_of(content: bytes, piece: Piece) -> Block:
    """Hours by cell, if the reply holds all that was asked for."""
    try:
        reply = orjson.loads(content)
    except orjson.JSONDecodeError:
        if content.lstrip().startswith(b"<"):
            raise InputError(
                "A web page came instead of Open-Meteo's data. Check the address, and sign in to your network "
                "if it asks for that."
            ) from None
        raise TransientError("broke off its reply") from None
    locations = reply if isinstance(reply, list) else [reply]
    if len(locations) != len(piece.cells):
        raise TransientError(f"sent {len(locations)} of {len(piece.cells)} locations")
    seconds = piece.period.times().to_numpy().astype(np.int64).tolist()
    try:
        speeds = np.column_stack([_series(*each, seconds) for each in zip(locations, piece.cells, strict=True)])
    except (LookupError, TypeError, ValueError):
        raise TransientError("sent a reply without wind speeds") from None
    # Kept, the hours that are not yet published would stay a gap for good.
    if np.isnan(speeds[-1]).all():
        raise InputError(f"Open-Meteo has no ERA5 wind yet for the end of {piece.period.last}. Give an earlier --end.")
    return speeds


def reason_of(content: bytes) -> str:
    """Why a request was refused."""
    try:
        return str(orjson.loads(content)["reason"])[:300].rstrip(". ")
    except (LookupError, TypeError, ValueError):
        return "no reason given"


def _series(location: Any, cell: Cells, seconds: list[int]) -> Block:
    place = "{:g}, {:g}".format(*cell * GRID_DEGREES)
    speeds = np.array(location["hourly"][VARIABLE], np.float32)
    if speeds.shape != (len(seconds),) or location["hourly"]["time"] != seconds:
        raise TransientError(f"sent other hours than those asked for at {place}")
    if (unit := location["hourly_units"][VARIABLE]) != "m/s":
        raise TransientError(f"sent speeds in {unit} instead of m/s")
    if (cells_of(location["latitude"], location["longitude"]) != cell).any():
        raise TransientError(f"sent another grid cell than {place}")
    if np.isnan(speeds).all():
        raise TransientError(f"sent only empty values for {place}")
    return speeds
