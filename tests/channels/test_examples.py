import json
import re
import runpy
from pathlib import Path

import pytest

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
    assert re.search(r"conjugate, mean temperature difference +8\.15 ", text)


def test_kedzierski_audit_agrees_or_says_why_not(capsys):
    text = printed("kedzierski_audit.py", capsys)
    differing = re.findall(r"^  (\w+) .* differs: \w", text, re.MULTILINE)
    assert differing == ["compressibility"] * 2 + ["velocity_slip", "temperature_jump", "roughness"]
    assert text.count(" same\n") == 21


def test_yang_microtube(capsys):
    text = printed("yang_microtube.py", capsys)
    assert re.search(r"linear bulk temperature: +1\.09\n.*: +4\.37\n", text)


@pytest.mark.parametrize("name", REQUESTS)
def test_service_examples_answer_without_warnings(name):
    result = getattr(ductwise, name.split("/")[0])(**REQUESTS[name])
    json.dumps(result.model_dump(), allow_nan=False)
    assert result.warnings == []
