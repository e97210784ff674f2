"""Loopback stand-ins for Open-Meteo and the Copernicus CDS, written from their documentation."""

import io
import json
import socket
import threading
import time
import zipfile
from collections import Counter
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pandas as pd
import xarray as xr

import critwin

KEY = "01234567-89ab-cdef-0123-456789abcdef"
LIMITS = {"Daily": (86_400, 10_000), "Hourly": (3_600, 5_000), "Minutely": (60, 600)}


def wind(lat, lon, times):
    """The mocks' speeds in m/s, hours by place: different everywhere and at every hour."""
    hours = pd.DatetimeIndex(times).as_unit("s").to_numpy().astype(np.int64)[:, None] / 3600
    lat, lon = np.ravel(lat), np.ravel(lon)
    return np.round(8 + 4 * np.sin(hours / 37 + lat / 3 + lon / 5) + 3 * np.sin(hours / 211 + lat * 0.7 - lon), 2)


def open_meteo_mock(now=time.time):
    """A context manager whose value has `.url`."""
    return serving(OpenMeteo(now))


def cds_mock():
    return serving(Cds())


def closed_url():
    """A loopback address where nothing listens."""
    with socket.socket() as bound:
        bound.bind(("127.0.0.1", 0))
        return f"http://127.0.0.1:{bound.getsockname()[1]}"


@contextmanager
def serving(mock):
    class Handler(BaseHTTPRequestHandler):
        def respond(self):
            sent = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            address = urlsplit(self.path)
            status, body, *headers = mock.answer(address.path, dict(parse_qsl(address.query)), self.headers, sent)
            body = body if isinstance(body, bytes) else json.dumps(body).encode()
            self.send_response(status)
            for name, value in ({"Content-Length": len(body)} | dict(*headers)).items():
                self.send_header(name, str(value))
            self.end_headers()
            self.wfile.write(body)

        do_GET = do_POST = respond

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        mock.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield mock
        finally:
            server.shutdown()


def refusal(status, reason, **headers):
    return status, {"error": True, "reason": reason}, headers


class OpenMeteo:
    """`faults` spoil the next replies in turn: each is None, a whole reply, or a function of the good locations."""

    def __init__(self, now):
        self.now, self.faults, self.queries, self.times, self.over_quota = now, [], [], [], 0
        self.used = Counter()

    def answer(self, path, query, headers, sent):
        if path != "/v1/archive":
            return refusal(404, "Not Found")
        self.queries.append(query)
        self.times.append(self.now())
        for name, (window, limit) in LIMITS.items():
            if self.used[window, self.now() // window] >= limit:
                self.over_quota += 1
                return refusal(429, f"{name} API request limit exceeded. Please try again later.")
        fault = self.faults.pop(0) if self.faults else None
        if isinstance(fault, tuple):
            return fault
        lat, lon = (np.array(query[name].split(","), float) for name in ("latitude", "longitude"))
        if len(lat) != len(lon) or len(lat) > 1000 or abs(lon).max() > 180 or abs(lat).max() > 90:
            return refusal(400, "Invalid coordinates")
        times = pd.date_range(query["start_date"], f"{query['end_date']} 23:00", freq="h", unit="s")
        for window, _ in LIMITS.values():
            self.used[window, self.now() // window] += len(lat) * max(1, len(times) / 24 / 14 / 10)
        locations = self.locations(query, np.round(lat * 4) / 4, np.round(lon * 4) / 4, times)
        return 200, fault(locations) if fault else locations if len(locations) > 1 else locations[0]

    def locations(self, query, lat, lon, times):
        unit, factor = ("m/s", 1) if query.get("wind_speed_unit") == "ms" else ("km/h", 3.6)
        unix = query.get("timeformat") == "unixtime"
        stamps = (times.to_numpy().astype(np.int64) if unix else times.strftime("%Y-%m-%dT%H:%M")).tolist()
        return [
            {
                "latitude": north,
                "longitude": east,
                "utc_offset_seconds": 0,
                "timezone": "GMT",
                "hourly_units": {"time": "unixtime" if unix else "iso8601", query["hourly"]: unit},
                "hourly": {"time": stamps, query["hourly"]: speeds.tolist()},
            }
            for north, east, speeds in zip(lat, lon, wind(lat, lon, times).T * factor, strict=True)
        ]


class Cds:
    """Jobs queue for `polls` status requests, and then end as `outcome` says."""

    def __init__(self):
        self.jobs, self.submitted, self.polls, self.outcome = {}, [], 2, "successful"
        self.licence_accepted, self.cost_limit, self.zipped = True, 121_000, False
        self.outages, self.short_files, self.spoil = 0, 0, lambda data: data

    def answer(self, path, query, headers, sent):
        parts = path.strip("/").split("/")
        if parts[0] == "catalogue":
            return 200, {"messages": []}
        if parts[0] == "files":
            self.short_files -= 1
            return 200, self.jobs[parts[1]]["file"][: -100 if self.short_files >= 0 else None]
        if self.outages:
            self.outages -= 1
            return 503, b"Service Unavailable"
        if headers.get("PRIVATE-TOKEN") != KEY:
            return 401, {"title": "Authentication failed", "detail": f"Invalid token {headers.get('PRIVATE-TOKEN')}"}
        match parts:
            case ["retrieve", "v1", "processes", "reanalysis-era5-single-levels"]:
                return 200, {"id": parts[-1]}
            case ["retrieve", "v1", "processes", "reanalysis-era5-single-levels", "execution"]:
                return self.submit(json.loads(sent)["inputs"])
            case ["retrieve", "v1", "jobs", job] if job in self.jobs:
                self.jobs[job]["polls"] += 1
                return 200, self.status(job, "self")
            case ["retrieve", "v1", "jobs", job, "results"] if job in self.jobs:
                if self.outcome != "successful":
                    return 400, {"title": "The job has failed", "traceback": "MARS is unavailable"}
                asset = {"href": f"{self.url}/files/{job}", "file:size": len(self.jobs[job]["file"])}
                return 200, {"asset": {"value": asset}}
        return 404, {"title": "not found"}

    def submit(self, request):
        if not self.licence_accepted:
            return 403, {"title": "required licences not accepted", "detail": "Not all the required licences ..."}
        year = pd.date_range(request["year"][0], f"{request['year'][0]}-12-31 23:00", freq="h")
        times = year[year.month.isin(map(int, request["month"])) & year.day.isin(map(int, request["day"]))]
        if len(request["variable"]) * len(times) * 6 > self.cost_limit:
            return 403, {"title": "cost limits exceeded", "detail": "Your request is too large, please reduce it."}
        self.submitted.append(request)
        job = f"job-{len(self.submitted)}"
        self.jobs[job] = {"polls": 0, "file": self.file(request["area"], times)}
        return 201, self.status(job, "monitor")

    def status(self, job, relation):
        status = self.outcome if self.jobs[job]["polls"] > self.polls else "accepted"
        link = {"rel": relation, "href": f"{self.url}/retrieve/v1/jobs/{job}"}
        return {"jobID": job, "status": status, "links": [link]}

    def file(self, area, times):
        north, west, south, east = area
        lat, lon = np.arange(north, south - 0.1, -0.25), np.arange(west, east + 0.1, 0.25)
        speeds = wind(*np.meshgrid(lat, lon, indexing="ij"), times).reshape(-1, len(lat), len(lon))
        variables = {
            f"{name}100": (
                ("valid_time", "latitude", "longitude"),
                (speeds * share).astype(np.float32),
                {"units": "m s**-1", "long_name": f"100 metre {name.upper()} wind component"},
            )
            for name, share in (("u", 0.6), ("v", -0.8))
        }
        coords = {
            "valid_time": ("valid_time", times, {"standard_name": "time"}),
            "latitude": ("latitude", lat, {"units": "degrees_north"}),
            "longitude": ("longitude", lon, {"units": "degrees_east"}),
            "number": 0,
        }
        content = bytes(self.spoil(xr.Dataset(variables, coords)).to_netcdf(engine="h5netcdf"))
        if not self.zipped:
            return content
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w") as archive:
            archive.writestr("data_stream-oper_stepType-instant.nc", content)
        return packed.getvalue()


class Clock:
    """Time that passes only by sleeping."""

    def __init__(self):
        self.start = self.time = pd.Timestamp("2026-03-10 09:30:20Z").timestamp()

    def now(self):
        return self.time

    def sleep(self, seconds):
        self.time += seconds


def isolated(monkeypatch, folder):
    """Keep a test from the live services, proxies, the user's keys and the real clock. Returns its clock."""
    for name in ("CRITWIN_OPEN_METEO_URL", "CRITWIN_CDS_URL"):
        monkeypatch.setenv(name, closed_url())
    for name in ("NO_PROXY", "no_proxy"):
        monkeypatch.setenv(name, "*")
    for name in ("ECMWF_DATASTORES_KEY", "CDSAPI_KEY"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("ECMWF_DATASTORES_RC_FILE", str(folder / "datastoresrc"))
    monkeypatch.setenv("CDSAPI_RC", str(folder / "cdsapirc"))
    monkeypatch.setenv("CRITWIN_HOME", str(folder / "home"))
    clock = Clock()
    monkeypatch.setattr("critwin.io.download.waiting.now", clock.now)
    monkeypatch.setattr("critwin.io.download.waiting.sleep", clock.sleep)
    return clock


def assert_is_the_mocks_wind(data, first, last):
    """Every site has its nearest grid point's wind at the right hour."""
    times = pd.date_range(first, f"{last} 23:00", freq="h")
    lat, lon = (np.round(data.sites[name].to_numpy() * 4) / 4 for name in ("lat", "lon"))
    expected = critwin.load(pd.DataFrame(wind(lat, lon, times), times), unit="m/s", height=100)
    assert data.time.equals(expected.time)
    np.testing.assert_allclose(data.levels.astype(int), expected.levels, atol=1)
