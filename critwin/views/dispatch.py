"""A plan's dispatch over a span of time, and the ways to move that span."""

from dataclasses import dataclass

import pandas as pd

from critwin.figures.balance import dispatch_chart
from critwin.figures.theme import Figure
from critwin.study.study import Study
from critwin.study.time_span import TimeSpan
from critwin.study.wording import day_text
from critwin.system.plan import Plan
from critwin.views.parts import Action, Exhibit
from critwin.views.plan import plan_caption

__all__ = ["DispatchView", "dispatch_view"]

_USUAL_SPAN = pd.Timedelta(days=14)
_FEWEST_STEPS = 6
_ZOOM_OUT = 4


@dataclass(frozen=True)
class DispatchView:
    detail: str
    chart: Exhibit[Figure]
    moves: list[Action]


def dispatch_view(study: Study, plan: Plan) -> DispatchView:
    """Without a zoom, it is of the two weeks around the hardest step."""
    table, step, zoom = plan.dispatch, study.data.step, study.settings.zoom
    whole = TimeSpan(table.index[0], table.index[-1] + step)
    if zoom:
        start, end = (min(max(time, whole.start), whole.end) for time in (zoom.start, zoom.end))
        span = _around(start + (end - start) / 2, max(end - start, _FEWEST_STEPS * step), whole)
        about = ""
    else:
        lost, residual = table["lost_mw"], table["demand_mw"] - table["sites_mw"]
        is_shed = lost.max() > 1e-4 * table["demand_mw"].max()
        span = _around((lost if is_shed else residual).idxmax(), max(_USUAL_SPAN, _FEWEST_STEPS * step), whole)
        about = f", around the {'deepest loss of load' if is_shed else 'peak of demand less output'}"
    first = min(table.index.searchsorted(span.start), len(table) - 1)
    shown = table.iloc[first : max(table.index.searchsorted(span.end), first + 1)]
    period = f"{day_text(shown.index[0])} to {day_text(shown.index[-1])}"
    chart = dispatch_chart(shown, step, plan.store.mwh > 0, plan.backup_mw > 0)

    length = span.end - span.start
    middle = span.start + length / 2
    moves = {
        "Earlier": _around(middle - length, length, whole),
        "Later": _around(middle + length, length, whole),
        "Zoom out": _around(middle, _ZOOM_OUT * length, whole),
    }
    actions = [Action(label, {"zoom": str(moved)}) for label, moved in moves.items() if moved != span]
    actions += [Action("Hardest fortnight", {"zoom": []}, not zoom), Action("All", {"zoom": str(whole)}, span == whole)]
    exhibit = Exhibit(chart, f"How the plan runs, {period}", "plan-dispatch", plan_caption(study, plan))
    return DispatchView(f"{period}, UTC{about}.", exhibit, actions)


def _around(middle: pd.Timestamp, length: pd.Timedelta, whole: TimeSpan) -> TimeSpan:
    """Moved or cut to lie within the `whole`."""
    start = max(min(middle - length / 2, whole.end - length), whole.start)
    return TimeSpan(start, min(start + length, whole.end))
