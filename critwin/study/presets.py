"""Thresholds that ask different questions."""

from typing import Any

from critwin import paper
from critwin.compute.criterion import FIXED, SITE_QUANTILE

__all__ = ["PRESETS", "PRESET_LABELS", "preset_texts"]

PRESETS: dict[str, dict[str, Any]] = {
    "paper": {"alpha": float(paper.ALPHA), "threshold": FIXED},
    "drought": {"alpha": 0.1, "threshold": FIXED},
    "rare": {"alpha": 0.05, "threshold": SITE_QUANTILE},
}
"""Keywords for the library's functions: the paper's 35% of capacity, 10% of capacity, and each site's lowest 5%."""
PRESET_LABELS = {"paper": "Paper", "drought": "Drought", "rare": "Rare for the site"}


def preset_texts(name: str) -> dict[str, list[str]]:
    """As in a link."""
    return {setting: [str(value)] for setting, value in PRESETS[name].items()}
