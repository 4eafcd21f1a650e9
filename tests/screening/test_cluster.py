"""A real Dask scheduler and two workers, on loopback."""

import contextlib
import json
import subprocess
import sys

import psutil
import pytest
from distributed import Client

import ductwise
from tests.service.running import running_service, wait_for

SWEEP = {"section": {"type": "rectangle", "width": {"from": 0, "to": 4, "count": 150}, "height": 1}}


def kill_tree(process):
    with contextlib.suppress(psutil.Error):
        for member in [process, *process.children(recursive=True)]:
            with contextlib.suppress(psutil.Error):
                member.kill()


@pytest.fixture
def cluster(tmp_path):
    contact = tmp_path / "scheduler.json"
    with contextlib.ExitStack() as stack:

        def dask(*arguments):
            local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            command = [
                sys.executable,
                "-m",
                "dask",
                *arguments,
                *local,
                "--scheduler-file",
                contact,
            ]
            process = psutil.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL)
            stack.callback(process.wait)
            stack.callback(kill_tree, process)
            return process

        dask("scheduler", "--port", "0")
        flags = ["--nthreads", "1", "--local-directory", tmp_path]
        workers = [dask("worker", *flags), dask("worker", *flags, "--no-nanny")]
        with Client(scheduler_file=str(contact), timeout=60, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
            address = client.scheduler.address
        yield address, workers


def test_a_cluster_gives_the_local_rows_although_a_worker_is_killed(cluster, tmp_path):
    address, workers = cluster
    local = ductwise.screen(sweep=SWEEP, workers=1)
    with running_service(tmp_path, "--workers", "1", "--scheduler", address) as service:
        job = f"/v1/jobs/{service.client.post('/v1/jobs', json={'sweep': SWEEP}).json()['id']}"
        wait_for(lambda: service.client.get(job).json()["done"] > 3)
        kill_tree(workers[1])
        assert service.client.get(job).json()["done"] < len(local)
        wait_for(lambda: service.client.get(job).json()["state"] == "finished")
        lines = service.client.get(f"{job}/results?flat=true").iter_lines()
        assert [json.loads(line) for line in lines] == local.rows
    few = {"section": {**SWEEP["section"], "width": [0.0, 4.0]}}
    remote = ductwise.screen(sweep=few, scheduler=address)
    assert [row["fRe_Dh"] for row in remote] == [None, local[-1]["fRe_Dh"]]
    assert len(local.failures) == 1
