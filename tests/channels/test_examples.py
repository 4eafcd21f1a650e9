import json
import re
import runpy
from pathlib import Path

import pytest
from pytest import approx

import ductwise

ROOT = Path(__file__).parents[2]
REQUESTS = {
    f"{route}/{name}": example["value"]
    for route in ("channel", "conjugate", "reduce")
    for name, example in json.loads((ROOT / f"service/examples/{route}.json").read_bytes()).items()
}


def printed(name, capsys):
    runpy.run_path(str(ROOT / "examples" / name), run_name="__main__")
    return capsys.readouterr().out


def test_lee_heat_sinks(capsys):
    text = printed("lee_heat_sinks.py", capsys)
    # Table 1, whose last 903 is 902.4 by its own sizes.
    diameters = re.findall(r"^\d+ × \d+ +(\d+) ", text, re.MULTILINE)
    assert diameters == ["318", "387", "501", "575", "902"]
    # Their own three-dimensional solution gives 9.05, for a Pr and a fin that they do not state.
    [conjugate] = re.findall(r"conjugate, mean temperature difference +(\S+)", text)
    assert float(conjugate) == approx(9.05, rel=0.12)


def test_kedzierski_audit_agrees_or_says_why_not(capsys):
    text = printed("kedzierski_audit.py", capsys)
    differing = re.findall(r"^  (\w+) .* differs: \w", text, re.MULTILINE)
    assert differing == ["compressibility"] * 2 + ["velocity_slip", "temperature_jump", "roughness"]
    assert text.count(" same\n") == 21


def test_yang_microtube(capsys):
    text = printed("yang_microtube.py", capsys)
    linear, real, fitted = map(float, re.findall(r"^Nu with .*: +(\S+)$", text, re.MULTILINE))
    # Yang et al. measured a Nu of about 1 or less with the linear course below Re = 1000, and with
    # the real one a Nu above 3 that follows Gnielinski's laminar correlation: 4.38 at this Gz of 1.
    assert linear < 1.2
    assert [real, fitted] == approx([4.38, 4.38], rel=0.05)


@pytest.mark.parametrize(
    ("reynolds", "tolerance"), [(140, 0.25), (405, 0.25), (890, 0.15), (1672, 0.15)]
)
def test_qu_and_mudawars_pressure_drops(reynolds, tolerance):
    """The differences are those of docs/validation.md, and are unexplained."""
    example = runpy.run_path(str(ROOT / "examples/qu_mudawar.py"))
    measured = example["MEASURED"][reynolds]
    assert example["pressure_drop"](reynolds) == approx(measured, rel=tolerance)


@pytest.mark.parametrize("name", REQUESTS)
def test_service_examples_answer_without_warnings(name):
    result = getattr(ductwise, name.split("/")[0])(**REQUESTS[name])
    json.dumps(result.model_dump(), allow_nan=False)
    assert result.warnings == []
