"""The tabs, by their name in a link. Each is one file, with its layout and its callbacks."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from dash.development.base_component import Component

from critwin.dashboard.controls.megawatts import adequacy_controls, plan_controls
from critwin.dashboard.controls.sidebar import siting_controls
from critwin.dashboard.tabs import adequacy, comparison, criticality, data, deployment, events, plan, sensitivity
from critwin.dataset import Dataset

__all__ = ["TABS", "Tab"]


@dataclass(frozen=True)
class Tab:
    label: str
    layout: Callable[[Dataset], Component]
    aside: Callable[[Dataset], Component] | None = None
    """What it adds to the sidebar."""
    window_controls: Literal["all", "delta-and-alpha", "none"] = "all"
    """Which of them it heeds. With fewer than all, the chips and the line on windows are hidden too."""
    has_own_gaps: bool = False
    """Whether it judges the chosen region on its own gaps, not on the windows common to all sites."""
    has_published: bool = False
    """Whether it can show the paper's figures. If not, their switch is hidden."""


TABS = {
    "criticality": Tab("Criticality", criticality.layout, has_published=True),
    "deployment": Tab("Deployment", deployment.layout, siting_controls, has_published=True),
    "comparison": Tab("Comparison", comparison.layout, siting_controls, has_published=True),
    "events": Tab("Events", events.layout, siting_controls, has_own_gaps=True),
    "sensitivity": Tab("Sensitivity", sensitivity.layout, has_own_gaps=True),
    "adequacy": Tab("Adequacy", adequacy.layout, adequacy_controls, window_controls="delta-and-alpha"),
    "plan": Tab("Plan", plan.layout, plan_controls, window_controls="none"),
    "data": Tab("Data", data.layout, data.data_sets, window_controls="none"),
}
