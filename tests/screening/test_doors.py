"""`ductwise.screen` and `ductwise screen`, with real workers."""

import io
import json
import re
import signal
import subprocess
import sys

import pandas as pd
import pytest
import shapely

import ductwise
from ductwise.shapes import Circle
from ductwise.studies.execution.worker import is_alive
from tests.service.running import COMMAND, environment, wait_for, workers_of

SQUARE = "0,0\n2,0\n2,2\n0,2\n"
SQUARE_FRE = 14.22708  # Shah and London (1978)


def command(folder, *arguments):
    line = [*COMMAND, "screen", *arguments, "--workers", "1"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen(line, cwd=folder, env=environment(DUCTWISE_DATA_DIR=folder), **pipes)


def test_python_takes_every_kind_of_item_and_gives_both_kinds_of_row(tmp_path):
    (drawing := tmp_path / "square.csv").write_text(SQUARE)
    items = [
        Circle(diameter=2),
        {"id": "box", "section": shapely.box(0, 0, 1, 1)},
        drawing,
        object(),
    ]
    result = ductwise.screen(items, workers=1, unit="mm")
    frame = pd.DataFrame(result)
    assert list(frame["id"]) == [0, "box", "square.csv", 3]
    assert list(frame["fRe_Dh"][:3]) == pytest.approx([16, SQUARE_FRE, SQUARE_FRE])
    assert list(frame["unit"][1:3]) == ["mm", "mm"]
    assert [row["id"] for row in result.failures] == [3]
    nested = result.model_dump(mode="json")["results"]
    assert [set(row) for row in nested] == [{"id", "result"}] * 3 + [{"id", "error"}]
    result.write(tmp_path / "rows.xlsx")
    assert len(pd.read_excel(tmp_path / "rows.xlsx")) == 4


def test_a_script_needs_no_main_guard_and_can_screen_a_folder(tmp_path):
    (tmp_path / "drawings").mkdir()
    for name, content in {"s10.csv": SQUARE, "s2.csv": "no points", "notes.pdf": ""}.items():
        (tmp_path / "drawings" / name).write_text(content)
    script = "import ductwise\nfor r in ductwise.screen('drawings'): print(r['id'], r['area'])"
    (tmp_path / "script.py").write_text(script)
    done = subprocess.run(
        [sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True
    )
    assert (done.stdout.split()[:3], done.stderr) == (["s2.csv", "None", "s10.csv"], "")
    assert float(done.stdout.split()[3]) == pytest.approx(4)


def test_the_command_writes_every_row_and_sums_up_the_failures(tmp_path):
    (tmp_path / "square.csv").write_text(SQUARE)
    rows = "ID,Type,Diameter,File\na,circle,1,\nb,circle,-1,\nc,,,square.csv\nd,,,gone.dxf\n"
    (tmp_path / "table.csv").write_text(rows)
    process = command(tmp_path, "table.csv")
    out, err = process.communicate(timeout=60)
    frame = pd.read_csv(io.StringIO(out), index_col="id")
    assert list(frame.index) == list("abcd")
    assert list(frame["fRe_Dh"].dropna()) == pytest.approx([16, SQUARE_FRE])
    assert process.returncode == 1
    assert "b: section.diameter" in err and "4 sections, 2 failed" in err


def test_the_command_resumes_after_ctrl_c(tmp_path):
    sweep = {"section": {"type": "circle", "diameter": {"from": 1, "to": 2, "count": 300}}}
    (tmp_path / "sweep.json").write_text(json.dumps({"sweep": sweep}))
    output = tmp_path / "rows.json"
    process = command(tmp_path, "sweep.json", "--output", output.name)
    wait_for(lambda: output.exists() and output.read_bytes().count(b"\n") > 3)
    workers = workers_of(process.pid)
    process.send_signal(signal.SIGINT)
    kept = int(re.search(r"Interrupted: (\d+) of 300", process.communicate(timeout=60)[1])[1])
    assert process.returncode == 130 and 0 < kept < 300
    assert workers and not any(map(is_alive, workers))
    before = output.read_text()

    process = command(tmp_path, "sweep.json", "--output", output.name)
    assert f"Resuming: {kept} of 300" in process.communicate(timeout=60)[1]
    assert process.returncode == 0
    # Each row holds the time of its own solve, so an equal row was not done again.
    assert output.read_text().startswith(before)
    assert [row["id"] for row in json.loads(output.read_text())["results"]] == list(range(300))
    assert not list((tmp_path / "screenings").iterdir())
