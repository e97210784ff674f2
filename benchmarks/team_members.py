"""Users who move sliders, and send what Chromium was seen to send for each move, at the pace of assets/link.js."""

import json
import random
import re
import secrets
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from threading import Condition
from typing import NamedTuple

import urllib3

SLIDERS = {"delta": "Window", "alpha": "Low output", "beta": "Share of sites"}
FIRST_VIEW = {"delta": "24", "alpha": "0.35", "beta": "0.8"}
REST_SECONDS, POLL_SECONDS = 0.25, 0.2
Settings = dict[str, str]


@dataclass
class Callback:
    name: str
    """Its first input: a panel's settings, or the link."""
    body: str
    sliders: set[str] = field(default_factory=set)
    """Those that set it off."""

    def request(self, settings: Settings, token: str, asked: object) -> str:
        body = json.loads(re.sub(r"\b(delta|alpha|beta)=[\d.]+", lambda m: f"{m[1]}={settings[m[1]]}", self.body))
        for state in body.get("state", []):
            if isinstance(state, dict) and state["id"] == "page-token":
                state["value"] = token
        if asked:
            body["inputs"][0]["value"] += f"#{asked}"
        return json.dumps(body)


class Answer(NamedTuple):
    move: int
    time: float
    outputs: dict


def recorded_callbacks(dashboard) -> list[Callback]:
    """What the open page asks of the server when each slider moves."""
    callbacks, requests = {}, []
    dashboard.page.on("request", lambda request: request.method == "POST" and requests.append(request))
    for slider, label in SLIDERS.items():
        dashboard.slider(label).press("ArrowLeft")
        dashboard.settle().page.wait_for_timeout(1000)
        for request in requests:
            body = request.post_data_json
            name = body["changedPropIds"][0].removesuffix(".data")
            callbacks.setdefault(body["output"], Callback(name, request.post_data)).sliders.add(slider)
        requests.clear()
    return list(callbacks.values())


class Member:
    """Moves a slider to anywhere about once a second, whether or not the page has caught up."""

    def __init__(self, address: str, cookie: str, callbacks: list[Callback], stops: dict[str, list], seed: int) -> None:
        self._address, self._stops, self._rng = f"{address}_dash-update-component", stops, random.Random(seed)
        self._http = urllib3.PoolManager(maxsize=6, block=True, retries=False, timeout=300)  # As many as a browser.
        self._headers, self._token = {"Cookie": cookie, "Content-Type": "application/json"}, secrets.token_hex(16)
        self._changed, self._has_left = Condition(), False
        self.moves = [(0.0, FIRST_VIEW)]
        self.answers = [(callback, [Answer(0, 0.0, {})]) for callback in callbacks]
        self.curves = next(pair for pair in self.answers if pair[0].name == "curves-settings")

    def work(self, seconds: float) -> None:
        with ThreadPoolExecutor(len(self.answers)) as pool:
            followers, until = [pool.submit(self._follow, *pair) for pair in self.answers], time.monotonic() + seconds
            while not self._has_left:
                time.sleep(self._rng.uniform(0.5, 1.5))
                slider, settings = self._rng.choice(list(SLIDERS)), self.moves[-1][1]
                value = self._rng.choice([stop for stop in map(str, self._stops[slider]) if stop != settings[slider]])
                with self._changed:
                    self.moves.append((time.monotonic(), settings | {slider: value}))
                    self._has_left = time.monotonic() > until
                    self._changed.notify_all()
            for follower in followers:
                follower.result()

    def waits(self, answers: list[tuple[Callback, list[Answer]]]) -> list[float]:
        """For each move, the seconds until these callbacks have all answered to it, or to a later one."""

        def answered(move: int, callback: Callback, own: list[Answer]) -> float:
            return next(each.time for each in own if each.move >= move or self._is_alike(callback, each.move, move))

        moved = [began for began, _ in self.moves]
        return [max(answered(move, *pair) for pair in answers) - moved[move] for move in range(1, len(moved))]

    def _is_alike(self, callback: Callback, answered: int, move: int) -> bool:
        """Whether none of its sliders has moved in between."""
        return all(
            len({settings[slider] for _, settings in self.moves[answered : move + 1]}) == 1
            for slider in callback.sliders
        )

    def _is_due(self, callback: Callback, answers: list[Answer]) -> bool:
        return not self._is_alike(callback, answers[-1].move, len(self.moves) - 1)

    def _follow(self, callback: Callback, answers: list[Answer]) -> None:
        asked = None
        while (move := self._next_move(callback, answers)) is not None:
            body = callback.request(self.moves[move][1], self._token, asked)
            reply = self._http.request("POST", self._address, body=body, headers=self._headers)
            assert reply.status in (200, 204), reply.data
            content = json.loads(reply.data or "{}")
            states = [props["data"] for id, props in content.get("sideUpdate", {}).items() if '"reply"' in id]
            assert not any(state["state"] == "failed" for state in states), states
            asked = next((state.get("asked") for state in states), None)
            with self._changed:
                if not asked:
                    answers.append(Answer(move, time.monotonic(), self._kept(callback, content)))
                elif move == len(self.moves) - 1:
                    self._changed.wait(POLL_SECONDS)
                self._changed.notify_all()

    def _kept(self, callback: Callback, content: dict) -> dict:
        """The curves' Γ for each region, and a hash of any answer."""
        outputs = content.get("response", {})
        kept = {"hash": hash(json.dumps(outputs))}
        if callback is self.curves[0]:
            kept["gammas"] = outputs["curves-chart"]["figure"]["data"][-1]["y"]
        return kept

    def _next_move(self, callback: Callback, answers: list[Answer]) -> int | None:
        """The curves go at once, the link once the slider rests, and other panels after both. None at the end."""
        with self._changed:
            while self._is_due(callback, answers) or not self._has_left:
                unrest = self.moves[-1][0] + REST_SECONDS - time.monotonic()
                if not self._is_due(callback, answers):
                    self._changed.wait()
                elif callback is self.curves[0]:
                    return len(self.moves) - 1
                elif unrest > 0:
                    self._changed.wait(unrest)
                elif callback.name != "link" and self._is_due(*self.curves):
                    self._changed.wait()
                else:
                    return len(self.moves) - 1
        return None
