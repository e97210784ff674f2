"""Finding the user's CDS token where the two official clients look for it."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

from critwin.errors import InputError

__all__ = ["PROFILE", "find_key"]

PROFILE = "https://cds.climate.copernicus.eu/profile"

_VARIABLES = ("ECMWF_DATASTORES_KEY", "CDSAPI_KEY")
_FILES = {"ECMWF_DATASTORES_RC_FILE": "~/.ecmwfdatastoresrc", "CDSAPI_RC": "~/.cdsapirc"}


def find_key() -> tuple[str, str]:
    """The token, and where it was found. Messages name the place, never the token."""
    for key, place in _candidates():
        if key := key.strip().strip("\"'"):
            if ":" in key:
                raise InputError(
                    f"The CDS key in {place} has the old form UID:KEY, which the CDS no longer accepts. "
                    f"Replace it with the personal access token from {PROFILE}."
                )
            if not re.fullmatch(r"[\w.-]+", key, re.ASCII):
                raise InputError(f"The CDS key in {place} is not a token. Copy it again from {PROFILE}.")
            return key, place
    raise InputError(
        f"The CDS needs the personal access token of a free account, from {PROFILE}. Set CDSAPI_KEY to it, "
        "or write `key: TOKEN` in ~/.cdsapirc. --service open-meteo needs no key."
    )


def _candidates() -> Iterator[tuple[str, str]]:
    for variable in _VARIABLES:
        yield os.environ.get(variable, ""), variable
    for variable, usual in _FILES.items():
        path = Path(os.path.expanduser(os.environ.get(variable) or usual))  # noqa: PTH111 (never raises)
        try:
            content = path.read_bytes()
        except FileNotFoundError:
            continue
        except OSError as error:
            raise InputError(f"{path} cannot be read ({error.strerror}). Check it, or set CDSAPI_KEY.") from None
        # PowerShell writes UTF-16.
        text = content.decode("utf-16" if b"\0" in content else "utf-8-sig", "replace")
        if match := re.search(r"^\s*key\s*:(.*)", text, re.MULTILINE):
            yield match[1], str(path)
