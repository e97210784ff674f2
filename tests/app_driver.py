"""The dashboard's application in this process, for Flask's test client."""

import json

from dash import _callback
from definitions import load_table, random_table

from critwin.dashboard.application import application
from critwin.hosting.options import Hosting
from critwin.hosting.sign_in import settled

PASSWORD = "correct horse"
CALLBACKS = dict(_callback.GLOBAL_CALLBACK_MAP), list(_callback.GLOBAL_CALLBACK_LIST)
SCENARIO_TRIGGERS = {
    "link": "save-scenario.n_clicks",
    "delete_scenario": "delete-scenario.submit_n_clicks",
    "restore_scenario": "restore-scenario.n_clicks",
}


def server(load=lambda: load_table(random_table(0)), **options):
    """Dash hands all callbacks to the first app that serves, and these tests make many."""
    app = application(load(), settled(Hosting.of(options)), load)
    _callback.GLOBAL_CALLBACK_MAP.update(CALLBACKS[0])
    _callback.GLOBAL_CALLBACK_LIST[:] = CALLBACKS[1]
    app.test_client().get("/healthz")
    return app


def sign_in(client, password=PASSWORD, prefix="", name="Planner", **more):
    return client.post(f"{prefix}/sign-in", data={"username": name, "password": password}, **more)


def scenarios(page, **asked):
    """The list as text, after saving, deleting or restoring one if that is asked."""
    trigger = next((SCENARIO_TRIGGERS[name] for name in asked if name in SCENARIO_TRIGGERS), "scenarios.n_clicks")
    return json.dumps(page.call(trigger, **asked), ensure_ascii=False)
