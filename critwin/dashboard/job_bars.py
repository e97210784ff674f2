"""Following a job from a callback, under a bar that shows its progress and can stop it."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from dash import Input, State, callback, ctx, dcc, html, set_props
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from critwin.dashboard.jobs import JobState, Publish
from critwin.dashboard.panels import panel, reply, study_of
from critwin.dashboard.served import served
from critwin.errors import InputError
from critwin.siting.rules import constraints_for
from critwin.siting.tradeoff import Tradeoff
from critwin.study.choice_series import SERIES_READS, Series, computed, from_json, recall, to_json
from critwin.study.study import Study

__all__ = ["JobBar", "Siting"]

_POLL_MS = 250


@dataclass(frozen=True)
class JobBar:
    """A callback takes `inputs` after its own, and calls `follow`. It is then called again until the job has ended."""

    name: str

    def layout(self) -> Component:
        parts = [
            html.Span(id=f"{self.name}-task"),
            html.Progress(id=f"{self.name}-share"),
            html.Button("Stop", id=f"{self.name}-stop", className="stop"),
            html.Button("Run again", id=f"{self.name}-again", className="again"),
            dcc.Interval(f"{self.name}-poll", interval=_POLL_MS, n_intervals=0, max_intervals=0),
        ]
        return html.Div(parts, id=f"{self.name}-progress", className="progress", hidden=True)

    @property
    def inputs(self) -> list[Input | State]:
        buttons = [Input(f"{self.name}-{button}", "n_clicks") for button in ("stop", "again")]
        return [Input(f"{self.name}-poll", "n_intervals"), *buttons, State("page-token", "data")]

    def follow(self, key: str, work: Callable[[Publish], Any], kind: str = "") -> JobState:
        """Start the job, or look at it. A page has one job of a `kind`, which one with another `key` replaces."""
        jobs, page, kind = served().jobs, ctx.states["page-token.data"], kind or self.name
        if f"{self.name}-stop.n_clicks" in ctx.triggered_prop_ids:
            jobs.stop(page, kind)
        if f"{self.name}-again.n_clicks" in ctx.triggered_prop_ids:
            self.forget(kind)
        state = jobs.follow(page, kind, key, work)
        self.show(state)
        if state.status == "failed":
            self.forget(kind)
            raise InputError(state.message)
        return state

    def forget(self, kind: str = "") -> None:
        served().jobs.forget(ctx.states["page-token.data"], lambda other, _: other == (kind or self.name))

    def show(self, state: JobState) -> None:
        so_far = " Showing the best so far." if state.value else ""
        texts = {
            "queued": "Queued: the server is busy with other work.",
            "running": f"{state.message}…{so_far}",
            "stopped": state.message + so_far,
        }
        look = {"hidden": state.status not in texts, "className": f"progress {state.status}"}
        set_props(f"{self.name}-progress", look)
        set_props(f"{self.name}-task", {"children": texts.get(state.status, "")})
        set_props(f"{self.name}-share", {"value": str(state.share)})
        # One poll at a time: Dash drops an answer that a newer call overtakes, and would never show a slow one.
        polls = ctx.inputs[f"{self.name}-poll.n_intervals"]
        set_props(f"{self.name}-poll", {"max_intervals": polls + 1 if state.pending else 0})

    def hide(self) -> None:
        self.show(JobState("done"))


@dataclass(frozen=True)
class Siting(JobBar):
    """The bar of a panel that draws a series of choices of sites. Panels with the same series share its job."""

    series: Series

    def panel(self, reads: Iterable[str], *children: Any, mild: bool = False) -> Component:
        """`reads` are the settings that it reads beside those of the series."""
        return panel(self.name, (*SERIES_READS[self.series], *reads), *children, pace="job", mild=mild)

    @property
    def inputs(self) -> list[Input | State]:
        return [*super().inputs, State({"reply": self.name}, "data")]

    def choices(
        self, link: str | None, are_needed: Callable[[Study], bool] = lambda study: True
    ) -> tuple[Study, list[Tradeoff]]:
        """The study and the results so far. Ends the callback if there is nothing new to draw."""
        self.hide()
        study = study_of(link)
        if not are_needed(study):
            return study, []
        if known := recall(self.series, study):
            return study, known
        constraints_for(study.data, study.settings.request)  # A plain mistake need not queue for a slot.
        state = self.follow(_key(self.series, study), lambda publish: self._work(study, publish), self.series.__name__)
        if not state.value:
            reply("waiting" if state.pending else "stopped")
            raise PreventUpdate
        if state.pending:
            reply("partial", version=state.version)
            is_poll = list(ctx.triggered_prop_ids) == [f"{self.name}-poll.n_intervals"]
            if is_poll and ctx.states_list[-1]["value"].get("version") == state.version:
                raise PreventUpdate
        return study, from_json(state.value)

    def _work(self, study: Study, publish: Publish) -> Any:
        def report(share: float, so_far: list[Tradeoff]) -> None:
            publish("Searching", share, to_json(so_far))

        return to_json(computed(self.series, study, report))


@callback(Input("link", "data"), State("page-token", "data"), prevent_initial_call=True)
def give_up_outdated_searches(link: str, page: str) -> None:
    """Also those of tabs that are not open."""
    wanted = dict.fromkeys((series.__name__ for series in SERIES_READS), "")
    with suppress(InputError):
        study = served().catalog.study(link)
        wanted = {series.__name__: _key(series, study) for series in SERIES_READS}
    served().jobs.forget(page, lambda kind, key: wanted.get(kind, key) != key)


def _key(series: Series, study: Study) -> str:
    return study.settings.query(SERIES_READS[series])
