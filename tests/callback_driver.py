"""Calling the dashboard's callbacks over HTTP, as a page does but without a browser."""

import json
import secrets
import time

import requests


def _id(text):
    return json.loads(text) if text.startswith("{") else text


def _is_waiting(props):
    return isinstance(props.get("data"), dict) and "asked" in props["data"]


class Callbacks:
    """One page's requests, through a `requests` session or Flask's test client."""

    def __init__(self, session=requests, address="/"):
        self.session, self.address, self.page = session, address, secrets.token_hex(16)
        self.known = json.loads(session.get(f"{address}_dash-dependencies").text)

    def request(self, trigger, **values):
        """To the server's callback whose input `trigger` is, such as "curves-settings.data".

        `values` are by id, with underscores for dashes. A pattern is named by its key, and takes a mapping.
        """
        name, _, prop = trigger.rpartition(".")
        values = {id.replace("_", "-"): value for id, value in values.items()} | {"page-token": self.page}

        def filled(dependency):
            id, prop = _id(dependency["id"]), dependency["property"]
            if isinstance(id, str):
                return {"id": id, "property": prop, "value": values.get(id, 0 if prop == "n_intervals" else None)}
            key = next(iter(id))
            if id[key] != ["ALL"]:
                return {"id": id, "property": prop, "value": values.get(key, {})}
            return [{"id": {key: own}, "property": prop, "value": value} for own, value in values.get(key, {}).items()]

        def is_trigger(dependency):
            id = _id(dependency["id"])
            return (id if isinstance(id, str) else next(iter(id)), dependency["property"]) == (name, prop)

        callback = next(
            each for each in self.known if not each["clientside_function"] and any(map(is_trigger, each["inputs"]))
        )
        named = [] if callback["no_output"] else callback["output"].strip(".").split("...")
        outputs = [filled(dict(zip(("id", "property"), output.rsplit(".", 1), strict=True))) for output in named]
        if isinstance(values.get(name), dict) and name not in (each["id"] for each in callback["inputs"]):
            trigger = f"{json.dumps({name: next(iter(values[name]))}, separators=(',', ':'))}.{prop}"
        body = {
            "output": callback["output"],
            "outputs": outputs if callback["output"].startswith("..") or not named else outputs[0],
            "inputs": list(map(filled, callback["inputs"])),
            "state": list(map(filled, callback["state"])),
            "changedPropIds": [trigger],
        }
        return self.session.post(f"{self.address}_dash-update-component", json=body)

    def call(self, trigger, **values):
        """What the callback set, by id and property."""
        reply = self.request(trigger, **values)
        assert reply.status_code in (200, 204), reply.text
        answer = json.loads(reply.text or "{}")
        return answer.get("response", {}) | answer.get("sideUpdate", {})

    def finish(self, trigger, **values):
        """As `call`, again and again until its job has ended."""
        while True:
            changed = self.call(trigger, **values)
            if not any(props.get("max_intervals") or _is_waiting(props) for props in changed.values()):
                return changed
            time.sleep(0.25)

    def draw(self, panel, link):
        return self.finish(f"{panel}-settings.data", **{f"{panel}_settings": link})

    def reply(self, panel, link):
        """The panel's `state` once it is drawn, and any `error`."""
        return self.draw(panel, link)[f'{{"reply":"{panel}"}}']["data"]

    def upload(self, name, content):
        for offset in range(0, len(content), 4_000_000):
            query = f"page={self.page}&name={name}&size={len(content)}&offset={offset}"
            reply = self.session.post(f"{self.address}api/upload?{query}", data=content[offset : offset + 4_000_000])
        return json.loads(reply.text)
