"""What a program can see of critwin: signatures, flags, and answers on a small stored data set.

`PYTHONPATH=CHECKOUT_OF_A_RELEASE python tests/release/surface.py FOLDER` records a release, with files that it stored.
"""

import contextlib
import dataclasses
import inspect
import io
import json
import os
import re
import shlex
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import critwin
from critwin.cli import main
from critwin.io.store import write_stored

PASSWORD = "a released password"
SCENARIO_LINK = "?data=farms&tab=events&delta=48&alpha=0.3&beta=0.5&months=Dec-Feb&group=Coast=s0..s2&region=Coast&n=2"
WINDOWS = {"drop": ["s5"], "years": [2019, 2020], "months": "Nov-Mar", "measure": "p75", "threshold": "site-mean"}
WINDOWS |= {"group": {"Coast": ["s0", "s1", "s3"]}}
RULES = {"region": "all", "quota": {"North": ">=1"}, "include": ["s0"], "exclude": ["s1"], "spacing": 10, "floor": 0.1}
RULES |= {"method": "exact", "time_limit": 60, "seed": 1}
CRITERION = {"delta": 48, "alpha": 0.7, "beta": 1}
CALLS = {
    "criticality": CRITERION | WINDOWS | {"by": "region"},
    "events": CRITERION | WINDOWS | {"region": "Coast"},
    "yearly": CRITERION | WINDOWS | {"sites": ["s0", "s4"]},
    "sensitivity": CRITERION | WINDOWS | {"region": "North"},
    "select_sites": CRITERION | WINDOWS | RULES | {"n": 2},
    "compare": CRITERION | WINDOWS | RULES | {"n": 2},
    "front": CRITERION | WINDOWS | RULES | {"n": 2},
    "sizes": CRITERION | WINDOWS | RULES | {"n": 2},
    "holdout": CRITERION | WINDOWS | RULES | {"n": 2, "train": [2019]},
}
ANALYSES = {
    **dict.fromkeys(["gamma", "events", "yearly", "sensitivity"], "--delta 48 --alpha 0.3 --beta 1"),
    **dict.fromkeys(["site", "compare", "front", "sizes", "holdout"], "--delta 48 --alpha 0.4 --beta 1 -n 2"),
    "info": "",
}
COMMANDS = [*ANALYSES, "serve", "import", "fetch", "report", "user"]


def made_up_farms():
    """Synthetic daily capacity factors with one gap, and their site table."""
    time = pd.date_range("2019-01-01", "2020-12-31", freq="D")
    values = (np.arange(1, len(time) + 1)[:, None] ** 2 * [3, 5, 7, 11, 13, 17] % 101) / 100
    values[100:110, 2] = np.nan
    ids = [f"s{number}" for number in range(6)]
    sites = {"site": ids, "region": ["North"] * 3 + ["Süd"] * 3, "lat": range(50, 44, -1), "lon": range(6)}
    return pd.DataFrame(values, time, ids), pd.DataFrame(sites)


def printed(*arguments):
    with contextlib.redirect_stdout(io.StringIO()) as output, contextlib.suppress(SystemExit):
        main(list(arguments))
    return output.getvalue()


def parameters(function):
    return [
        [each.name, each.kind.name, None if each.default is each.empty else str(each.default).split(" at 0x")[0]]
        for each in inspect.signature(function).parameters.values()
        if each.kind is not each.VAR_KEYWORD
    ]


def flags(command):
    return sorted(set(re.findall(r"(?<![\w-])--?[a-z][a-z-]*[a-z]|-n\b", printed(command, "--help").split("\n\n")[0])))


def json_answer(command, *more):
    return json.loads(printed(command, "farms", "--json", *shlex.split(ANALYSES[command]), *more))


def python_answer(name):
    answer = getattr(critwin, name)(critwin.load("farms"), **CALLS[name])
    if isinstance(answer, pd.DataFrame):
        plain = {"columns": answer.reset_index().to_dict("list"), "attrs": answer.attrs}
    else:
        plain = dataclasses.asdict(answer) if dataclasses.is_dataclass(answer) else answer.to_dict()
    return {"type": type(answer).__name__, "value": json.loads(json.dumps(plain, default=str))}


def _store(home):
    """Through the private names of 2a079cf, which is what runs this."""
    from critwin.hosting.application import application, settled

    from critwin.hosting import accounts
    from critwin.hosting.options import Hosting

    data = critwin.load(*made_up_farms(), unit="fraction")
    about = dataclasses.replace(data.provenance, name="farms", origin="made up for tests", synthetic=True)
    write_stored(dataclasses.replace(data, provenance=about), home / "datasets" / "farms.nc")
    client = application(data, settled(Hosting())).test_client()
    client.post("/api/save-scenario", json={"name": "Winter", "link": SCENARIO_LINK})
    accounts.set_password("planner", PASSWORD)


def _record(folder):
    from critwin.io.options import ReadOptions

    home = Path(tempfile.mkdtemp())
    os.environ["CRITWIN_HOME"] = str(home)
    _store(home)
    public = {name: getattr(critwin, name) for name in critwin.__all__ if name not in ("InputError", "PRESETS")}
    record = {
        "parameters": {name: parameters(function) for name, function in public.items()},
        "members": {
            name: [member for member in dir(public[name]) if member[0] != "_"] for name in ("Dataset", "SitingResult")
        },
        "read_options": [option.name for option in dataclasses.fields(ReadOptions)],
        "flags": {command: flags(command) for command in COMMANDS},
        "json": {command: json_answer(command) for command in ANALYSES},
        "json_without_gaps": {command: json_answer(command, "--drop", "s2") for command in ANALYSES},
        "python": {name: python_answer(name) for name in CALLS},
    }
    shutil.copytree(home, folder / "home", ignore=shutil.ignore_patterns("cache", ".lock"))
    lines = ",\n".join(f"{json.dumps(part)}: {json.dumps(content)}" for part, content in record.items())
    (folder / "surface.json").write_text(f"{{\n{lines}\n}}\n")


if __name__ == "__main__":
    _record(Path(sys.argv[1]))
