"""A data folder that is shared, missing, read-only or full."""

import json
import os
import shutil
import subprocess
import tempfile
from contextlib import closing, contextmanager
from pathlib import Path

import pytest

from ductwise.base.errors import Failure
from ductwise.service.jobs.checkpoint import checkpoint
from ductwise.service.jobs.manager import JobManager
from ductwise.service.settings import Settings
from ductwise.studies.screening.evaluation import FinishedRow
from ductwise.studies.screening.items import Item
from tests.service.running import COMMAND, NO_BYTECODE, environment, limit_file_size

ITEMS = [Item({"section": {"type": "circle", "diameter": 1}})] * 2
STORED_JOB = Path(__file__).parent / "fixtures" / "format1_items.sqlite"
JOB_ID = "0123456789abcdef"
NOBODY = 65534


def code_of(function, *arguments):
    with pytest.raises(Failure) as failure:
        function(*arguments)
    return failure.value.code


@contextmanager
def without_privilege():
    """Root may write anywhere, so it stands aside for the block."""
    user = os.geteuid()
    os.seteuid(user or NOBODY)
    try:
        yield
    finally:
        os.seteuid(user)


def test_a_folder_that_cannot_be_made_is_named_and_used_once_it_can(tmp_path, caplog):
    (in_the_way := tmp_path / "file").touch()
    with closing(JobManager(Settings(data_dir=in_the_way / "data"))) as jobs:
        assert f"{jobs.folder} (Not a directory)" in caplog.text
        assert code_of(jobs.new_path) == "data_dir_unusable" and jobs.statuses() == []
        in_the_way.unlink()
        assert jobs.new_path().parent.is_dir()


def test_a_folder_that_is_removed_is_made_and_locked_again(tmp_path):
    with closing(JobManager(Settings(data_dir=tmp_path))) as jobs:
        shutil.rmtree(jobs.folder)
        assert jobs.new_path().parent.is_dir()
        with closing(JobManager(Settings(data_dir=tmp_path))) as second:
            assert code_of(second.statuses) == "data_dir_in_use"


def test_a_read_only_folder_can_be_read():
    with tempfile.TemporaryDirectory() as name:
        (folder := Path(name, "jobs")).mkdir()
        shutil.copy(STORED_JOB, folder / f"{JOB_ID}.sqlite")
        (folder / "owner.lock").touch()
        for path in (*folder.iterdir(), folder, folder.parent):
            path.chmod(0o555)
        settings = Settings(data_dir=folder.parent)
        with without_privilege(), closing(JobManager(settings)) as jobs:
            (status,) = jobs.statuses()
            assert status.waiting.code == "data_dir_unusable"
            assert "Permission denied" in status.waiting.detail
            with jobs.open(JOB_ID) as job:
                assert len(list(job.rows())) == status.done == 2
            assert code_of(jobs.new_path) == "data_dir_unusable"
            assert code_of(jobs.cancel, JOB_ID) == "data_dir_unusable"
            assert code_of(jobs.delete, JOB_ID) == "data_dir_unusable"


def test_screenings_run_beside_a_service_and_each_other_and_resume_only_what_has_ended(tmp_path):
    with closing(JobManager(Settings(data_dir=tmp_path))) as jobs:
        with pytest.raises(KeyboardInterrupt), checkpoint(tmp_path, ITEMS, False) as first:
            first.add_rows([FinishedRow(0, False, b"{}")])
            with checkpoint(tmp_path, ITEMS, False) as second:
                assert second.status().done == 0 and jobs.statuses() == []
            raise KeyboardInterrupt
        with checkpoint(tmp_path, ITEMS, False) as third:
            assert third.status().done == 1
    assert not list((tmp_path / "screenings").iterdir())


def test_a_screening_warns_if_it_cannot_keep_its_rows(tmp_path, caplog):
    (in_the_way := tmp_path / "file").touch()
    with checkpoint(in_the_way, ITEMS, False) as job:
        assert job.status().total == 2
    assert "cannot be resumed" in caplog.text and not job.path.parent.exists()


def test_the_command_keeps_the_old_output_and_its_rows_on_a_full_disk(tmp_path):
    sizes = {"from": 1, "to": 2, "count": 600}
    request = {"sweep": {"section": {"type": "circle", "diameter": sizes}}, "models_only": True}
    (tmp_path / "sweep.json").write_text(json.dumps(request))
    (output := tmp_path / "rows.csv").write_text("good")

    def screen(room):
        command = [*COMMAND, "screen", "sweep.json", "-o", output, "--workers=1", "--data-dir=."]
        pipe = {"stderr": subprocess.PIPE, "text": True}
        process = subprocess.Popen(command, cwd=tmp_path, env=environment(**NO_BYTECODE), **pipe)
        limit_file_size(process.pid, room)
        return process.communicate(timeout=120)[1], process.returncode

    stderr, status = screen(150_000)
    assert status == 1 and "File too large" in stderr and "Traceback" not in stderr
    assert output.read_text() == "good"
    stderr, status = screen(None)
    assert status == 0 and "Resuming" in stderr
    assert len(output.read_text().splitlines()) == 1 + 600
