import json
import math
import re
import socket
import subprocess
from pathlib import Path

import pytest

import ductwise
from ductwise.analyses import ANALYSES
from ductwise.pictures.digits import format_to_error
from ductwise.service.cli import run
from ductwise.service.cli.flags import flags_of
from ductwise.service.example_requests import examples
from ductwise.shapes import SHAPES
from tests.service.running import COMMAND, environment

SQUARE = {"type": "rectangle", "width": 1, "height": 1}


@pytest.fixture
def run_command(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def call(line, *more):
        status = run([*line.split(), *more])
        return status, *capsys.readouterr()

    return call


def test_the_installed_command_prints_a_table_in_a_legacy_code_page():
    command = [*COMMAND, "solve", "circle", "--diameter", "100", "--unit", "um"]
    done = subprocess.run(command, capture_output=True, env=environment(PYTHONIOENCODING="cp1252"))
    assert (done.returncode, done.stderr) == (0, b"")
    assert b"16.0000" in done.stdout and b"4.3636" in done.stdout  # 16 and 48/11


def test_a_command_with_a_named_fluid_ends_quietly():
    flags = "--diameter 1mm --length 1 --fluid water --inlet-temperature 20C --reynolds 10"
    done = subprocess.run(
        [*COMMAND, "channel", "circle", *flags.split()], capture_output=True, env=environment()
    )
    assert (done.returncode, done.stderr) == (0, b"")


def test_json_is_the_http_body(run_command):
    status, out, _ = run_command("solve rectangle --width 1 --height 1 --estimate --json")
    assert (status, json.loads(out)) == (0, ductwise.estimate(SQUARE).model_dump(mode="json"))


def test_flags_override_a_file_and_reach_nested_fields(run_command):
    Path("request.json").write_text(json.dumps({"section": SQUARE}), "utf-16")
    line = "solve request.json --json --width 2 --adiabatic top,left --slip-length 0.01"
    answer = json.loads(run_command(line)[1])
    assert answer["geometry"]["area"] == pytest.approx(2)
    assert answer["geometry"]["heated_perimeter"] == pytest.approx(3)
    assert answer["slip"]["slip_length"] == 0.01


@pytest.mark.parametrize(
    ("sizes", "unit", "area"),
    [
        ("rectangle --width 200um --height 0.1mm", "um", 2e4),
        ("rectangle --width 200µm --height 0.1 --unit mm", "mm", 0.02),
        ("rectangle --width 1ft --height 1ft --corner-radius 0", "m", 0.3048**2),
        ("rhombus --side 1in --angle 0.5rad", "in", math.sin(0.5)),
    ],
)
def test_sizes_take_units(run_command, sizes, unit, area):
    geometry = json.loads(run_command(f"solve {sizes} --estimate --json")[1])["geometry"]
    assert (geometry["unit"], geometry["area"]) == (unit, pytest.approx(area))


@pytest.mark.parametrize(
    ("name", "option", "text", "value"),
    [
        ("channel", "--length", "45mm", 0.045),
        ("channel", "--inlet-temperature", "25C", 298.15),
        ("channel", "--volume-flow", "3L/min", 5e-5),
        ("channel", "--mass-flow", "2 g/s", 2e-3),
        ("channel", "--pressure-drop", "1.5bar", 1.5e5),
        ("channel", "--heat-flux", "100W/cm2", 1e6),
        ("channel", "--solid-fin", "0.2mm", 2e-4),
        ("channel", "--fluid-viscosity", "2cP", 2e-3),
        ("channel", "--size-tolerance", "2%", 0.02),
        ("reduce", "--uncertainty-wall-temperature", "0.3C", 0.3),
        ("solve", "--size-tolerances", "width=2um,angle=1deg", {"width": 0.002, "angle": 1}),
    ],
)
def test_other_numbers_take_units(name, option, text, value):
    (flag,) = [flag for flag in flags_of(ANALYSES[name].request) if flag.option == option]
    assert flag.value(text, "mm") == pytest.approx(value)


def test_shapes_lists_sizes_and_walls_and_its_examples_run(run_command):
    listing = run_command("shapes")[1]
    assert all(kind in listing for kind in SHAPES) and "hypotenuse" in listing
    example = run_command("shapes stadium")[1].partition("ductwise ")[2].strip()
    assert run_command(f"{example} --estimate")[0] == 0


def test_a_saved_request_holds_the_flags_in_plain_numbers(run_command):
    run_command("solve rectangle --width 1mm --height 500um --adiabatic top --save-request r.json")
    section = {"type": "rectangle", "unit": "mm", "width": 1, "height": 0.5}
    assert json.loads(Path("r.json").read_text()) == {"section": section, "adiabatic": ["top"]}


def test_a_polygon_can_be_typed(run_command):
    out = run_command("solve polygon --json --estimate --points", "[[0,0,1], [2,0,1]]")[1]
    assert json.loads(out)["geometry"]["area"] == pytest.approx(math.pi)


def test_a_point_table_is_a_section(run_command):
    Path("square.csv").write_text("x,y\n0,0\n2,0\n2,2\n0,2\n")
    answer = json.loads(run_command("solve square.csv --unit mm --json")[1])
    assert (answer["geometry"]["unit"], answer["geometry"]["area"]) == ("mm", pytest.approx(4))
    assert answer["exact"]["fRe"]["Dh"] == pytest.approx(14.22708)  # Shah and London


@pytest.mark.parametrize("name", [name for name in ANALYSES if ANALYSES[name].has_command])
def test_each_command_prints_its_example_and_its_help(run_command, name):
    requests = [example["value"] for example in examples(name).values()]
    # A named fluid costs seconds to load, and prints no differently.
    constants = {"density": 998, "viscosity": 1e-3, "conductivity": 0.6, "specific_heat": 4180}
    request = {**requests[0], "fluid": constants} if "fluid" in requests[0] else requests[0]
    Path("request.json").write_text(json.dumps(request))
    status, out, err = run_command(f"{ANALYSES[name].route} request.json")
    assert (status, err) == (0, "")
    assert (
        re.search("Hydraulic diameter|Heat sink", out) and "{" not in out and out.count("\n") < 120
    )
    status, out, _ = run_command(f"{ANALYSES[name].route} --help")
    assert status == 0 and "Usage" in out


@pytest.mark.parametrize(
    ("line", "named"),
    [
        ("solve circle", "diameter"),
        ("solve circle --diameter wide", "diameter"),
        ("solve circle --diameter nan", "finite"),
        ("solve circle --diameter 1 --width 1", "width"),
        ("solve circle --diamter 1", "--diameter"),
        ("solve circle --radius 1", "A circle takes --diameter, not --radius"),
        ("solve circle --size 1", "A circle takes --diameter"),
        ("solve rectangle --width 1", "Add --height"),
        ("solve trapezoid --width 2 --flat 1 --height 1", "Did you mean double_trapezoid?"),
        ("solve circle --diameter 1 --fluid water", "is a flag of conjugate and channel"),
        ("solve square --width 1", "Did you mean rectangle?"),
        ("shapes hexagon", "Did you mean regular_polygon?"),
        ("channel circle --diameter 1mm --fluid water", "--length is required"),
        ("solve rectangle --width 200um --height 100", "--height has none"),
        ("solve circle --diameter 2kg", "--diameter: '2kg' is no size"),
        ("solve circle --diameter 1,5mm", "decimal point"),
        ("solve circle --diameter 1 --tolerance 1mm", "--tolerance"),
        ("solve circle --diameter 1 --layer walls", "drawing"),
        ("solve polygon --points [[0,0]", "--points"),
        ("solve trapezium", "trapezoid"),
        ("solve missing.json", "missing.json"),
        ("solve \x1b[2J.dxf", "\\x1b"),
        ("solve", "Missing argument"),
        ("dissolve", "dissolve"),
        ("serve --host 0.0.0.0", "--allow-unauthenticated"),
        ("serve --workers 0", "--workers"),
    ],
)
def test_bad_input_is_one_line_and_exit_2(run_command, monkeypatch, line, named):
    monkeypatch.delenv("DUCTWISE_API_KEY", raising=False)
    status, out, err = run_command(line)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert named in err


def test_a_port_in_use_is_one_line(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        variables = {"DUCTWISE_PORT": str(taken.getsockname()[1]), "DUCTWISE_DATA_DIR": tmp_path}
        done = subprocess.run(
            [*COMMAND, "serve"], capture_output=True, env=environment(**variables)
        )
    assert (done.returncode, done.stderr.count(b"\n")) == (2, 1)
    assert b"--port" in done.stderr


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (14.2270768, 2e-7, "14.22708"),
        (14.2270768, 1e-3, "14.2"),
        (3.6079507, 1e-4, "3.608"),
        (16.0, 1e-16, "16.00000000"),
        (-0.0123456, 1e-2, "-0.012"),
        (14.2, 0.9, "1e+01"),
    ],
)
def test_only_supported_digits_are_printed(value, error, text):
    assert format_to_error(value, error) == text
