"""Heat sinks and the optimiser over HTTP and on the command line, and the worked example."""

import asyncio
import contextlib
import json
import runpy
import threading
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import ductwise
from ductwise.base.errors import Failure
from ductwise.service import cli
from ductwise.service.example_requests import examples
from ductwise.studies.optimizing.problem import build_problem
from ductwise.studies.optimizing.run import run_optimization
from tests.design.sinks import drilled
from tests.service.running import wait_for
from tests.service.stalled import TIME_LIMIT, StalledService, running_app

TRIANGLE = examples("optimize")["best_triangle"]["value"]
LINES = {"Accept": "application/x-ndjson"}
# Its steps creep towards a crossing outline, for hundreds of evaluations.
LONG = {
    "analysis": "solve",
    "request": {"section": {"type": "polygon", "points": [[0, 0], [1, 0], [1.3, 0.6], [0, 1.5]]}},
    "vary": {f"section.points[{k}][{axis}]": [-0.5, 2] for k in (2, 3) for axis in (0, 1)},
    "minimize": "exact.fRe.sqrtA",
    "max_evaluations": 5000,
}


def printed(capsys, *words):
    assert cli.run([*map(str, words), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_a_heat_sink_is_the_same_through_every_door(service, capsys, tmp_path):
    request = drilled(source={"width": 0.02, "length": 0.05})
    (path := tmp_path / "sink.json").write_text(json.dumps(drilled()))
    flags = ("--source-width", "20mm", "--source-length", "5cm")
    expected = approx(dict(ductwise.heat_sink(**request).thermal_resistance))
    assert (
        service.client.post("/v1/heat-sink", json=request).json()["thermal_resistance"] == expected
    )
    assert printed(capsys, "heat-sink", path, *flags)["thermal_resistance"] == expected


def test_an_optimum_is_the_same_through_every_door(service, capsys, tmp_path):
    (path := tmp_path / "duct.json").write_text(json.dumps(TRIANGLE["request"]))
    flags = ("--vary", "section.height=200mm,5", "--maximize", "exact.Nu_H1.Dh")
    expected = ductwise.optimize(**TRIANGLE)
    for answer in (
        service.client.post("/v1/optimize", json=TRIANGLE).json(),
        printed(capsys, "optimize", path, *flags, "--plot", tmp_path / "search.svg"),
    ):
        assert answer["values"] == approx(expected.values) and answer["converged"]
        assert answer["evaluations"] == expected.evaluations
    assert b"section.height" in (tmp_path / "search.svg").read_bytes()
    picture = service.client.post("/v1/optimize/plot", json=TRIANGLE | {"max_evaluations": 2})
    assert picture.content.startswith(b"\x89PNG")


def test_progress_is_streamed_and_ends_in_the_result_or_the_error(service):
    def lines(request):
        text = service.client.post("/v1/optimize", json=request, headers=LINES).text
        return [json.loads(line) for line in text.splitlines()]

    *steps, last = lines(TRIANGLE)
    assert [step["progress"]["evaluations"] for step in steps] == [*range(1, len(steps) + 1)]
    assert steps[-1]["progress"]["objective"] == last["result"]["objective"] == approx(28 / 9)
    *_, last = lines(TRIANGLE | {"constraints": {"geometry.area": {"min": 9}}})
    assert (last["error"]["status"], last["error"]["code"]) == (422, "infeasible")


@pytest.fixture(scope="module")
def app_and_portal(tmp_path_factory):
    with running_app(tmp_path_factory.mktemp("data")) as running:
        yield running


@pytest.fixture
def stalled(app_and_portal, monkeypatch):
    with contextlib.closing(StalledService(*app_and_portal, monkeypatch)) as service:
        yield service


@pytest.mark.parametrize(
    ("own_limit", "seconds"),
    [({"time_limit": 5000}, 5000), ({}, TIME_LIMIT)],
    ids=["the request's limit", "the service's limit"],
)
def test_at_the_time_limit_the_best_so_far_is_returned(stalled, own_limit, seconds):
    stalled.stall_after(3, lambda: stalled.let_time_pass(seconds))
    response = stalled.post("/v1/optimize", LONG | own_limit)
    assert response.status_code == 200, response.text
    answer = response.json()
    assert not answer["converged"] and answer["warnings"][0]["code"] == "time_limit"
    objectives = [evaluation["objective"] for evaluation in answer["history"]]
    assert len(objectives) == 3 and answer["objective"] == min(filter(None, objectives))
    assert stalled.stalled_trial.cancelled()


def test_a_time_limit_before_the_first_evaluation_is_a_504(stalled):
    stalled.stall_after(0, lambda: stalled.let_time_pass(5000))
    response = stalled.post("/v1/optimize", LONG | {"time_limit": 5000})
    assert (response.status_code, response.json()["code"]) == (504, "time_limit")


@pytest.mark.parametrize("accept", ["application/json", "application/x-ndjson"])
def test_a_running_trial_is_cancelled_when_the_client_goes(stalled, accept):
    has_gone = threading.Event()
    stalled.stall_after(2, has_gone.set)
    messages = [{"type": "http.request", "body": json.dumps(LONG).encode()}]

    async def receive():
        if messages:
            return messages.pop()
        while not has_gone.is_set():
            await asyncio.sleep(0.01)
        return {"type": "http.disconnect"}

    async def send(message):
        assert message.get("status", 200) == 200

    scope = {"type": "http", "method": "POST", "path": "/v1/optimize", "query_string": b""}
    scope["headers"] = [(b"accept", accept.encode())]
    stalled.call_asgi(scope, receive, send)
    wait_for(stalled.stalled_trial.done, 120)
    assert stalled.stalled_trial.cancelled()


def test_a_search_ends_when_its_client_goes(service):
    stop, seen = threading.Event(), []

    def leave(progress):
        seen.append(progress.evaluations)
        stop.set()

    with pytest.raises(Failure, match="cancelled"):
        run_optimization(
            build_problem(ductwise.OptimizeRequest(**LONG)), None, listener=leave, stop=stop
        )
    assert seen == [1]
    with service.client.stream("POST", "/v1/optimize", json=LONG, headers=LINES) as answer:
        assert "progress" in next(answer.iter_lines())
    wait_for(lambda: "requests_admitted 0.0" in service.client.get("/metrics").text)
    assert "Traceback" not in service.log.read_text()


@pytest.mark.parametrize("headers", [{}, LINES])
@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"vary": {"section.hight": [1, 2]}}, "unknown_path"),
        ({"maximize": "Nu"}, "unknown_path"),
        ({"request": {"section": "duct.wkt"}}, "invalid_request"),
        (
            {"analysis": "heat_sink", "request": drilled(mass_flow=None, pump_curve="pump.csv")},
            "invalid_request",
        ),
    ],
)
def test_a_bad_search_gets_a_422_and_opens_no_file(service, headers, changes, code):
    answer = service.client.post("/v1/optimize", json=TRIANGLE | changes, headers=headers)
    assert (answer.status_code, answer.json()["code"]) == (422, code)


@pytest.mark.parametrize(
    ("table", "shut_off"),
    [
        ("Flow (L/min),Pressure (kPa)\n0,2\n0.3,1\n0.6,0\n", 2000),
        ("Pump X\nQ [l/h];H [m]\n36;0\n18;0,1\n0;0,2\n", 0.2 * 997 * 9.80665),
    ],
)
def test_a_datasheets_table_is_read_with_its_units(table, shut_off, capsys, tmp_path):
    (pump := tmp_path / "pump.csv").write_text(table)
    (path := tmp_path / "sink.json").write_text(json.dumps(drilled(mass_flow=None)))
    answer = printed(capsys, "heat-sink", path, "--pump-curve", pump)
    assert answer["curves"]["pump"][0] == approx([0, shut_off])
    drop = shut_off * (1 - answer["volume_flow"] / 1e-5)
    assert answer["pressure_drop"]["total"] == approx(drop, rel=1e-3)


def test_a_fans_height_of_water_is_not_taken_for_one_of_air(tmp_path):
    (fan := tmp_path / "fan.csv").write_text("Flow (cfm),Head (mm)\n0,5\n10,0\n")
    air = drilled()["fluid"] | {"density": 1.2, "phase": "gas"}
    with pytest.raises(ductwise.InputError, match="mmH2O"):
        ductwise.heat_sink(**drilled(mass_flow=None, pump_curve=fan, fluid=air))


def test_the_cold_plate_example_cools_its_chip_better_than_its_first_guess(capsys):
    example = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "cold_plate.py"))
    example["FIRST_GUESS"]["inlet_velocity"] = "developed"  # which is quicker to rate
    best = example["design"](max_evaluations=8, workers=1)
    plate = best.result
    assert best.feasible and best.objective < 0.95 * best.history[0].objective
    on_curve = np.interp(6e4 * plate.volume_flow, [1.8, 2.4, 3, 3.6], [30.5e3, 22.5e3, 12.5e3, 0])
    assert plate.pressure_drop.total == approx(on_curve, rel=2e-3)
    assert plate.mass_flow * 4179 * (plate.outlet_temperature - 303.15) == approx(700, rel=2e-3)
    assert capsys.readouterr().out.count("Peak temperature") == 2
