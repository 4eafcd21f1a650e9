"""Pictures from Python, over HTTP and from the command line."""

import json
from xml.etree import ElementTree

import meshio
import numpy as np
import pytest

import ductwise
from ductwise.analyses import ANALYSES
from ductwise.service import cli
from ductwise.service.example_requests import examples
from tests.service.running import wait_for
from tests.solver.sections import CIRCLE, polygon, rectangle

PNG = b"\x89PNG"
SWEEP = {"section": {"type": "rhombus", "side": 1, "angle": [30, 90, 60]}, "tolerance": 1e-3}


def is_svg(data):
    return ElementTree.fromstring(data).tag.endswith("svg")


def test_fields_have_units_numbers_and_the_adiabatic_wall():
    result = ductwise.solve({**rectangle(100, 100), "unit": "um"}, adiabatic=["top"])
    axes = result.plot().axes
    assert (axes[0].get_xlabel(), axes[0].get_title("left")[:23]) == (
        "x (µm)",
        "Velocity: fRe = 14.2270",
    )
    assert np.allclose(axes[0].collections[-1].get_segments(), [[[100, 100], [0, 100]]])
    assert result._repr_png_().startswith(PNG)


def test_a_walls_name_is_no_formula(tmp_path):
    points = [{"x": 0, "y": 0, "wall": r"$\broken{$ <b>"}, [1, 0], [0, 1]]
    ductwise.solve(polygon(points)).plot(tmp_path / "a.svg")
    assert is_svg((tmp_path / "a.svg").read_bytes())


def test_a_sweep_is_drawn_against_what_varies():
    """Sadeghi, Bahrami and Djilali (2008), Table 4."""
    above, below = ductwise.screen(sweep=SWEEP, workers=1).plot().axes
    exact = next(line for line in above.lines if line.get_label() == "exact")
    assert below.get_xlabel() == "angle (°)"
    assert exact.get_xydata() == pytest.approx(
        np.array([[30, 3.849], [60, 3.618], [90, 3.608]]), rel=2e-3
    )


def test_nothing_to_draw(tmp_path):
    modes = ductwise.modes(CIRCLE, count=1)
    assert modes._repr_png_() is None
    for path, code in ((None, "nothing_to_draw"), (tmp_path / "a.gif", "unsupported_format")):
        with pytest.raises(ductwise.InputError) as refusal:
            modes.plot(path)
        assert refusal.value.code == code


@pytest.mark.parametrize("name", [name for name in ANALYSES if ANALYSES[name].picture])
def test_routes(service, name):
    request = next(iter(examples(name).values()))["value"]
    reply = service.client.post(f"/v1/{ANALYSES[name].route}/plot", json=request)
    assert (reply.headers["content-type"], reply.content[:4]) == ("image/png", PNG)


def test_svg_vtu_and_refusals_over_http(service, tmp_path):
    post = service.client.post
    assert is_svg(post("/v1/solve/plot?format=svg", json={"section": CIRCLE}).content)
    (tmp_path / "a.vtu").write_bytes(post("/v1/solve/vtu", json={"section": CIRCLE}).content)
    assert meshio.read(tmp_path / "a.vtu").point_data["velocity"].max() == pytest.approx(
        2, rel=3e-3
    )
    assert (
        post("/v1/solve/plot", json={"section": rectangle(-1)}).json()["code"] == "invalid_request"
    )


def test_batches_and_jobs(service):
    client = service.client
    assert client.post("/v1/batch?format=png", json={"sweep": SWEEP}).content.startswith(PNG)
    failed = client.post("/v1/batch?format=png", json={"items": [{"section": rectangle(-1)}]})
    assert failed.json()["code"] == "nothing_to_draw"
    job = f"/v1/jobs/{client.post('/v1/jobs', json={'sweep': SWEEP}).json()['id']}"
    wait_for(lambda: client.get(job).json()["state"] == "finished")
    assert is_svg(client.get(f"{job}/results?format=svg&pareto=sqrtA").content)
    client.delete(job)


def test_commands(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    solve = ["solve", "circle", "--diameter", "1"]
    assert cli.run([*solve, "--plot", "a.png", "--vtu", "a.vtu", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["fields"] is None
    assert (
        cli.run([*solve, "--plot", "a.bmp"])
        == cli.run([*solve, "--estimate", "--plot", "b.png"])
        == 2
    )
    (tmp_path / "sweep.json").write_text(json.dumps({"sweep": SWEEP}))
    assert (
        cli.run(["screen", "sweep.json", "--pareto", "Dh", "--plot", "s.svg", "--data-dir", "data"])
        == 0
    )
    assert (tmp_path / "a.png").read_bytes().startswith(PNG)
    assert is_svg((tmp_path / "s.svg").read_bytes())
    assert meshio.read(tmp_path / "a.vtu").cells[0].type == "triangle"
