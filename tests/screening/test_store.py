"""The fixtures are jobs of format 1, stopped after two rows of three. Never rewrite them."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path, PureWindowsPath

import pytest

from ductwise.base.errors import Failure
from ductwise.service.jobs.store import FORMAT_VERSION, Job, database_uri
from ductwise.studies.screening.evaluation import FinishedRow, solve_chunk

FIXTURES = Path(__file__).parent / "fixtures"


def copy_of(name, folder):
    return Path(shutil.copy(FIXTURES / f"{name}.sqlite", folder))


def finished_rows(job):
    job.add_rows(solve_chunk(list(job.pending()), job.models_only)[0])
    return [json.loads(row.json) for row in job.rows()]


def test_the_current_format_has_its_fixtures(tmp_path):
    for kind in ("items", "sweep"):
        with closing(sqlite3.connect(copy_of(f"format{FORMAT_VERSION}_{kind}", tmp_path))) as file:
            assert file.execute("PRAGMA user_version").fetchone() == (FORMAT_VERSION,)


def test_a_format_1_job_of_items_resumes(tmp_path):
    with Job(copy_of("format1_items", tmp_path)) as job:
        status = job.status()
        assert (status.state, status.total, status.done, status.failed) == ("running", 3, 2, 1)
        tube, bad, square = finished_rows(job)
    assert [row["id"] for row in (tube, bad, square)] == ["tube", "bad", "square"]
    assert tube["result"]["exact"]["fRe"]["Dh"] == pytest.approx(16)  # Hagen-Poiseuille
    assert bad["error"]["code"] == "invalid_request"
    assert square["result"]["exact"]["fRe"]["Dh"] == pytest.approx(14.22708)  # Shah and London


def test_a_format_1_sweep_resumes(tmp_path):
    with Job(copy_of("format1_sweep", tmp_path)) as job:
        assert [position for position, _ in job.pending()] == [2]
        rows = finished_rows(job)
    diameters = [row["result"]["geometry"]["hydraulic_diameter"] for row in rows]
    assert diameters == pytest.approx([1, 2, 3])


def test_a_row_is_stored_and_counted_once(tmp_path):
    with Job(copy_of("format1_items", tmp_path)) as job:
        before = job.row(0)
        job.add_rows(
            [FinishedRow(0, True, b"{}"), FinishedRow(2, False, b"{}"), FinishedRow(2, True, b"{}")]
        )
        assert (job.row(0), job.status().done, job.status().failed) == (before, 3, 1)


def test_a_later_format_is_refused_and_left_alone(tmp_path):
    path = copy_of("format1_items", tmp_path)
    with closing(sqlite3.connect(path)) as file:
        file.execute(f"PRAGMA user_version = {FORMAT_VERSION + 1}")
    before = path.read_bytes()
    with pytest.raises(Failure, match="Upgrade Ductwise"):
        Job(path)
    assert path.read_bytes() == before


def test_a_damaged_file_is_refused(tmp_path):
    (tmp_path / "job.sqlite").write_bytes(b"not a database" * 100)
    with pytest.raises(Failure, match="damaged"):
        Job(tmp_path / "job.sqlite")


def test_a_windows_path_has_the_uri_that_sqlite_documents():
    drive, share = PureWindowsPath(r"C:\My jobs\a.sqlite"), PureWindowsPath(r"\\nas\all\a.sqlite")
    assert database_uri(drive, "mode=rw") == "file:///C:/My%20jobs/a.sqlite?mode=rw"
    assert database_uri(share, "mode=rw") == "file:////nas/all/a.sqlite?mode=rw"


def test_sqlite_opens_a_network_path(tmp_path):
    # Here //tmp/a is /tmp/a, so the first folder can stand for a server.
    share = PureWindowsPath(f"/{copy_of('format1_items', tmp_path)}")
    with closing(sqlite3.connect(database_uri(share, "mode=rw"), uri=True)) as file:
        assert file.execute("SELECT total FROM job").fetchone() == (3,)


def test_a_folder_may_have_any_name(tmp_path):
    (folder := tmp_path / "50% µ?mode=ro#1\udcff").mkdir()
    with Job(copy_of("format1_items", folder)) as job:
        job.set_state("cancelled")
        assert job.status().state == "cancelled"
