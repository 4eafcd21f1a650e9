"""The examples in the README and the docs run, and their links lead somewhere."""

import json
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import openpyxl
import pytest

from ductwise.service import cli
from tests.design.sinks import WATER, copper
from tests.readers.drawings import box, dxf

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
DEFAULT_URL = "http://127.0.0.1:8000"
# These commands install, never end, or need other machines. Every other one is run.
NOT_RUN = {
    "make serve",
    "make test",
    "python3 -m venv .venv && . .venv/bin/activate && pip install -c constraints.txt -e .",
    "dask scheduler --host 10.0.0.1",
    "dask worker tcp://10.0.0.1:8786",
    "ductwise screen sections.csv --scheduler tcp://10.0.0.1:8786",
    "ductwise serve --scheduler tcp://10.0.0.1:8786",
}
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def shell_lines(page):
    """Return the lines of a page's shell blocks, with continued lines joined."""
    lines = "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines()
    return [line for line in lines if shlex.split(line, comments=True)]


def program_of(line):
    """Return the program that a line starts, or None if it is listed as one that is not run."""
    words = shlex.split(line, comments=True)
    return None if " ".join(words) in NOT_RUN else words[0]


def write_the_readers_files():
    """Write the files that the docs take the reader to have."""
    Path("profile.dxf").write_bytes(dxf(lambda space: box(space, 0, 0, 2, 1, layer="fluid")))
    Path("sink.json").write_text(json.dumps(copper(mass_flow=0.002)))
    rig = {"section": {"type": "circle", "diameter": 1e-3}, "length": 0.5, "fluid": WATER}
    Path("rig.json").write_text(json.dumps(rig))
    tables = {
        "runs.xlsx": [["m_dot [g/s]", "T_in [°C]", "T_out [°C]", "T_wall [°C]"], [0.3, 22, 38, 57]],
        "sizes.xlsx": [["width (mm)", "height (mm)"], [2, 1]],
    }
    for name, rows in tables.items():
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(name)


@pytest.fixture
def readers_folder(tmp_path, monkeypatch):
    """Make the working folder one with the project's examples and the reader's own files."""
    for folder in ("examples", "openapi"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("DUCTWISE_DATA_DIR", str(tmp_path / "data"))
    write_the_readers_files()


def test_every_command_is_run_or_listed_as_not_run():
    lines = [line for page in PAGES for line in shell_lines(page)]
    assert [line for line in lines if program_of(line) not in ("ductwise", "curl", None)] == []
    assert NOT_RUN - {" ".join(shlex.split(line, comments=True)) for line in lines} == set()


@pytest.mark.parametrize(
    "page", [p for p in PAGES if blocks(p, "(?:python|sh)")], ids=lambda page: page.name
)
def test_examples_run(page, readers_folder):
    names = {}
    for block in blocks(page, "python"):
        exec(block, names)
    for line in shell_lines(page):
        if program_of(line) == "ductwise":
            words = shlex.split(line, comments=True)[1:]
            assert "--scheduler" not in words, "a cluster's command belongs in NOT_RUN"
            if words[0] == "optimize":
                # A whole search takes a minute; tests/design has those that run to their end.
                words += ["--max-evaluations", "2", "--workers", "1"]
            assert cli.run(words) == (2 if line.endswith("# asks") else 0), line


@pytest.mark.skipif(not shutil.which("curl"), reason="curl is not installed")
def test_curl_commands_run(service_url, readers_folder):
    lines = [line for page in PAGES for line in shell_lines(page) if program_of(line) == "curl"]
    assert lines
    for line in lines:
        # A command is sent to the tests' own service, and to no other address.
        assert line.count("://") == line.count(DEFAULT_URL) == 1, line
        words = shlex.split(line.replace(DEFAULT_URL, service_url), comments=True)
        done = subprocess.run([*words, "--fail", "--noproxy", "*"], capture_output=True)
        assert done.returncode == 0, (line, done.stderr)


def test_the_readmes_request_gives_its_answer(service):
    (body,) = re.findall(r"-d '(.*)'", "".join(blocks(PAGES[0], "sh")))
    answer = service.client.post("/v1/solve", content=body).json()

    def assert_within(shown, found):
        if isinstance(shown, dict):
            for key in shown:
                assert_within(shown[key], found[key])
        elif isinstance(shown, float):
            assert round(found, len(str(shown).partition(".")[2])) == shown
        else:
            assert shown == found

    assert_within(json.loads(blocks(PAGES[0], "json")[0]), answer)


@each_page
def test_links(page):
    text = page.read_text(encoding="utf-8")
    for target, anchor in re.findall(r'(?:\]\(|src=")(?!http)([^)#"]*)#?([^)"]*)', text):
        file = page.parent / target if target else page
        assert file.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", file.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
