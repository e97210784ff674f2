"""The tabs, by their name in a link. Each is one file, with its layout and its callbacks."""

from collections.abc import Callable
from dataclasses import dataclass

from dash.development.base_component import Component

from critwin.dashboard.tabs import comparison, criticality, data, deployment, events, sensitivity
from critwin.dataset import Dataset

__all__ = ["TABS", "Tab"]


@dataclass(frozen=True)
class Tab:
    label: str
    layout: Callable[[Dataset], Component]
    chooses_sites: bool = False
    """Whether the sidebar shows the controls for that."""
    aside: Callable[[Dataset], Component] | None = None
    """For a tab that no setting governs: what the sidebar shows instead of the controls."""


TABS = {
    "criticality": Tab("Criticality", criticality.layout),
    "deployment": Tab("Deployment", deployment.layout, chooses_sites=True),
    "comparison": Tab("Comparison", comparison.layout, chooses_sites=True),
    "events": Tab("Events", events.layout, chooses_sites=True),
    "sensitivity": Tab("Sensitivity", sensitivity.layout),
    "data": Tab("Data", data.layout, aside=data.aside),
}
