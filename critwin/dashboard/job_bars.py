"""Following a job from a callback, under a bar that shows its progress and can stop it."""

import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import wraps
from typing import Any

import xxhash
from dash import Input, State, callback, ctx, dcc, html, set_props
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from critwin.dashboard.jobs import JobState, Publish
from critwin.dashboard.panels import PAGE, drawn, panel, reply, study_of
from critwin.dashboard.served import served
from critwin.dashboard.traffic import note_link
from critwin.errors import InputError
from critwin.hosting.sign_in import visitor
from critwin.siting.rules import constraints_for
from critwin.siting.tradeoff import Tradeoff
from critwin.study.choice_series import SERIES_READS, Series, computed, from_json, recall, to_json
from critwin.study.interconnector import INTERCONNECTOR
from critwin.study.kept_work import KeptWork
from critwin.study.plans import PLAN
from critwin.study.study import Study
from critwin.study.worth import WORTH
from critwin.support.workload import HeavyWorkError, light_only

__all__ = ["JobBar", "Planning", "Siting"]

_POLL_MS = 250
_HELD_POLL_SECONDS = 0.6  # Each answer costs the page time, and a held one comes as soon as the job ends.
_REDRAW_SECONDS = 2  # For the best so far. On a laptop, drawing it takes a core from the job.
_READS_BY_KIND = {series.__name__: reads for series, reads in SERIES_READS.items()}
_READS_BY_KIND |= {work.name: work.reads for work in (PLAN, WORTH, INTERCONNECTOR)}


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
        return [Input(f"{self.name}-poll", "n_intervals"), *buttons, *PAGE]

    def follow(self, key: str, work: Callable[[Publish], Any], kind: str = "") -> JobState:
        """Start the job, or look at it. A page has one job of a `kind`, which one with another `key` replaces."""
        jobs, page, kind = served().jobs, ctx.states["page-token.data"], kind or self.name
        if f"{self.name}-stop.n_clicks" in ctx.triggered_prop_ids:
            jobs.stop(page, kind)
        if f"{self.name}-again.n_clicks" in ctx.triggered_prop_ids:
            self.forget(kind)
        state = jobs.follow(page, kind, key, work, user=visitor())
        self.show(state)
        if state.status == "failed":
            self.forget(kind)
            raise InputError(state.message)
        return state

    def forget(self, kind: str = "") -> None:
        served().jobs.forget_kind(ctx.states["page-token.data"], kind or self.name)

    def show(self, state: JobState) -> None:
        so_far = " Showing the best so far." if state.value else ""
        texts = {
            "queued": f"Queued: {state.message or 'the server is busy with other work.'}{so_far}",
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
class ResultBar(JobBar):
    """The bar of a panel that draws a job's result, and its best so far. Panels with the same work share its job."""

    @property
    def inputs(self) -> list[Input | State]:
        return [*super().inputs, State({"reply": self.name}, "data")]

    def _callback(self, draw: Callable[..., Any], result_of: Callable[[Study], Any]) -> Callable[..., Any]:
        @wraps(draw)
        def callback(link: str | None, *values: Any) -> Any:
            self.hide()
            study, further = study_of(link), values[: -len(self.inputs)]
            result = result_of(study)
            variant = xxhash.xxh3_64_hexdigest(repr((result, further)).encode())
            return drawn(lambda: draw(study, result, *further), variant)

        return callback

    def _value(self, key: str, work: Callable[[Publish], Any], kind: str) -> Any:
        """Of the job so far. Ends the callback if there is nothing new to draw."""
        if self._is_poll():
            served().jobs.wait_for_end(ctx.states["page-token.data"], kind, _HELD_POLL_SECONDS)
        state = self.follow(key, work, kind)
        if not state.value:
            reply("waiting" if state.pending else "stopped")
            raise PreventUpdate
        if state.pending:
            shown = ctx.states_list[-1]["value"] or {}
            is_recent = 0 <= time.time() - shown.get("drawn_at", 0) < _REDRAW_SECONDS
            if self._is_poll() and (is_recent or shown.get("version") == state.version):
                reply("partial", version=shown["version"], drawn_at=shown["drawn_at"])
                raise PreventUpdate
            reply("partial", version=state.version, drawn_at=time.time())
        return state.value

    def _is_poll(self) -> bool:
        return list(ctx.triggered_prop_ids) == [f"{self.name}-poll.n_intervals"]


@dataclass(frozen=True)
class Siting(ResultBar):
    """For a series of choices of sites."""

    series: Series
    are_needed: Callable[[Study], bool] = lambda study: True

    def panel(self, reads: Iterable[str], *children: Any, mild: bool = False) -> Component:
        """`reads` are the settings that it reads beside those of the series."""
        return panel(self.name, (*SERIES_READS[self.series], *reads), *children, pace="job", mild=mild)

    def from_choices(self, draw: Callable[..., Any]) -> Callable[..., Any]:
        """Makes the panel's callback of a function of the study, the results so far and any further inputs."""
        return self._callback(draw, lambda study: self._choices(study) if self.are_needed(study) else [])

    def _choices(self, study: Study) -> list[Tradeoff]:
        with suppress(HeavyWorkError), light_only():  # A known answer or a plain mistake need not queue for a slot.
            if known := recall(self.series, study):
                return known
            if not self._is_poll():
                constraints_for(study.data, study.settings.request)
        key = study.settings.query(SERIES_READS[self.series])
        return from_json(self._value(key, lambda publish: self._work(study, publish), self.series.__name__))

    def _work(self, study: Study, publish: Publish) -> Any:
        def report(share: float, so_far: list[Tradeoff]) -> None:
            publish("Searching", share, to_json(so_far))

        return to_json(computed(self.series, study, report))


@dataclass(frozen=True)
class Planning(ResultBar):
    """For work that is made of least-cost plans."""

    work: KeptWork
    is_needed: Callable[[Study], bool] = lambda study: True
    chooses_sites: bool = False
    """A search takes its time however small the data, so it is never tried within the request."""

    def panel(self, reads: Iterable[str], *children: Any, mild: bool = False) -> Component:
        """`reads` are the settings that it reads beside those of the work."""
        return panel(self.name, (*self.work.reads, *reads), *children, pace="job", mild=mild)

    def from_result(self, draw: Callable[..., Any]) -> Callable[..., Any]:
        """Makes the panel's callback of a function of the study and the work's JSON, or None if it is not needed."""
        return self._callback(draw, lambda study: self._result(study) if self.is_needed(study) else None)

    def _result(self, study: Study) -> Any:
        with suppress(HeavyWorkError), light_only():  # A small plan need not queue for a slot.
            known = self.work.recall(study) if self.chooses_sites else self.work.computed(study)
            if known:
                return known
        key = study.settings.query(self.work.reads)
        return self._value(key, lambda publish: self.work.computed(study, publish), self.work.name)


@callback(Input("link", "data"), State("page-token", "data"), prevent_initial_call=True)
def give_up_outdated_jobs(link: str, page: str) -> None:
    """Also those of tabs that are not open."""
    note_link(page, link)

    def is_outdated(kind: str, key: str) -> bool:
        with suppress(InputError):
            return kind in _READS_BY_KIND and served().catalog.study(link).settings.query(_READS_BY_KIND[kind]) != key
        return True

    served().jobs.forget(page, is_outdated)
