"""One entry in the registry gives an analysis its route, its command, screening and optimising."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

from pytest import approx

from tests.service.running import COMMAND, environment, running_service

ROOT = Path(__file__).parents[2]

ANALYSIS = """
from pydantic import Field

from ductwise.base.warnings import Notice
from ductwise.pictures.report import Report
from ductwise.sections.arguments import analysis, request_from
from ductwise.sections.estimates import estimate
from ductwise.sections.request import SectionRequest
from ductwise.sections.summary import Geometry


class MadeUpRequest(SectionRequest):
    price: float = Field(default=1, description="Of the wall.")


class MadeUpResult(Report):
    geometry: Geometry
    cost: float
    resistance: float
    warnings: list[Notice] = []

    def _tables(self, full):
        return []


@analysis
def made_up(section, *, price=1):
    request = request_from(MadeUpRequest, locals())
    geometry = estimate(request.section).geometry
    cost = request.price * geometry.perimeter
    return MadeUpResult(geometry=geometry, cost=cost, resistance=1 / geometry.area)
"""
EXPORT = '"ductwise.sections.made_up": ["MadeUpRequest", "MadeUpResult", "made_up"],'
ENTRY = """Analysis(
    name="made_up",
    summary="Price a wall",
    description="The cost is the price times the perimeter.",
    screening=Screening(
        leading_columns=("cost",),
        pareto_columns=ParetoColumns(thermal_resistance="resistance", pumping_power="cost"),
    ),
    optimizing=Optimizing(is_costly=False, recognized_by="price"),
),"""
REQUEST = {"section": {"type": "rectangle", "width": 2, "height": 1}, "price": 10}


def insert_after(path, marker, text):
    before, found, after = path.read_text("utf-8").partition(marker)
    assert found
    path.write_text(before + marker + text + after, "utf-8")


def copy_with_made_up_analysis(folder):
    """Copy the package as it is installed, and add the analysis to the copy."""
    package = folder / "ductwise"
    shutil.copytree(ROOT / "ductwise", package)
    for name in ("fem", "geometry", "service"):
        shutil.copytree(ROOT / name, package / name)
    (package / "sections" / "made_up.py").write_text(ANALYSIS)
    insert_after(package / "__init__.py", "_HOMES = {", EXPORT)
    insert_after(package / "analyses.py", "_ENTRIES = (", ENTRY)
    examples = {"wall": {"summary": "A wall", "value": REQUEST}}
    (package / "service" / "examples" / "made_up.json").write_text(json.dumps(examples))


def test_a_new_entry_needs_no_other_edit(tmp_path, monkeypatch):
    copy_with_made_up_analysis(tmp_path)
    monkeypatch.chdir(tmp_path)
    sweep = {"analysis": "made_up", "sweep": REQUEST | {"price": [1, 2]}}
    with running_service(tmp_path, "--workers", "1", PYTHONPATH=str(tmp_path)) as service:
        schemas = service.client.get("/openapi.json").json()["components"]["schemas"]
        answer = service.client.post("/v1/made-up", json=REQUEST).json()
        batch = service.client.post("/v1/batch?flat=true&pareto=resistance", json=sweep).text
    assert answer["cost"] == approx(60)
    rows = [
        (row["price"], row["cost"], row["pareto"]) for row in map(json.loads, batch.splitlines())
    ]
    assert rows == [(1, approx(6), True), (2, approx(12), False)]
    assert "MadeUpItem" in schemas
    for request, result in (("ScreenRequest", "ResultRow"), ("OptimizeRequest", "OptimizeResult")):
        assert "made_up" in schemas[request]["properties"]["analysis"]["enum"]
        assert "MadeUpResult" in json.dumps(schemas[result])

    def answer_of_command(line):
        variables = environment(PYTHONPATH=str(tmp_path))
        done = subprocess.run(
            [*COMMAND, *line.split(), "--json"], env=variables, capture_output=True
        )
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    Path("request.json").write_text(json.dumps(REQUEST))
    assert answer_of_command("made-up request.json --price 5")["cost"] == approx(30)
    optimum = answer_of_command(
        "optimize request.json --vary section.width=1,9 --minimize cost --at-most resistance=0.25"
    )
    assert optimum["values"] == {"section.width": approx(4, rel=1e-3)}


def test_listing_the_commands_loads_no_numerics():
    script = (
        "import sys; from ductwise.service.cli import run; run(['--help']);"
        "assert not {'numpy', 'scipy', 'shapely', 'pydantic'} & sys.modules.keys()"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    assert "heat-sink" in done.stdout
