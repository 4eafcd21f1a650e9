import io
import json

import pandas as pd
import psutil
import pytest

from ductwise.studies.execution.worker import is_alive
from tests.service.running import NO_BYTECODE, limit_file_size, running_service, wait_for

TUBE = {"type": "circle", "diameter": 1}
ITEMS = [
    {"id": "tube", "section": TUBE},
    {"id": 7, "section": {**TUBE, "diameter": float("nan")}},
    "nonsense",
    {"section": {"type": "rectangle", "width": 1, "height": 1}, "adiabatic": ["top"]},
]


def tubes(count):
    return {"sweep": {"section": {**TUBE, "diameter": {"from": 1, "to": count, "count": count}}}}


def submit(service, request):
    response = service.client.post("/v1/jobs", content=json.dumps(request))
    assert response.status_code == 202, response.text
    return f"/v1/jobs/{response.json()['id']}"


def finish(service, job):
    wait_for(lambda: service.client.get(job).json()["state"] == "finished")
    return service.client.get(job).json()


def rows_of(service, job):
    return [json.loads(line) for line in service.client.get(f"{job}/results").iter_lines()]


def check_items(rows):
    assert [row["id"] for row in rows] == ["tube", 7, 2, 3]
    assert [set(row) - {"id"} for row in rows] == [{"result"}, {"error"}, {"error"}, {"result"}]
    assert rows[0]["result"]["exact"]["fRe"]["Dh"] == pytest.approx(16)  # Hagen-Poiseuille
    assert "diameter" in rows[1]["error"]["detail"]


def test_a_batch_keeps_order_and_ids_and_a_bad_item_fails_alone(service):
    response = service.client.post("/v1/batch", content=json.dumps({"items": ITEMS}))
    check_items(response.json()["results"])


def test_a_batch_gives_flat_sorted_rows(service):
    response = service.client.post("/v1/batch?format=xlsx&sort=-area", json=tubes(3))
    assert list(pd.read_excel(io.BytesIO(response.content))["diameter (m)"]) == [3, 2, 1]


def test_a_job_is_listed_streamed_and_kept_until_deleted(service):
    job = submit(service, {"items": ITEMS})
    status = finish(service, job)
    assert (status["total"], status["done"], status["failed"]) == (4, 4, 2)
    assert status in service.client.get("/v1/jobs").json()["jobs"]
    check_items(rows_of(service, job))
    table = pd.read_csv(io.StringIO(service.client.get(f"{job}/results?format=csv").text))
    assert list(table["error_code"].isna()) == [True, False, False, True]
    assert table["Nu_H1_Dh"][0] == pytest.approx(48 / 11)
    assert service.client.get(f"{job}/results?format=csv&sort=nothing").status_code == 422
    assert service.client.delete(job).status_code == 204
    assert service.client.get(job).json()["code"] == "job_not_found"
    assert not list(service.log.parent.rglob(f"{status['id']}*"))


def test_a_job_whose_file_is_removed_does_not_hold_up_the_next(service):
    job = submit(service, tubes(1_000_000) | {"models_only": True})
    wait_for(lambda: service.client.get(job).json()["done"])
    for file in service.log.parent.rglob(f"{job.rpartition('/')[2]}*"):
        file.unlink()
    assert finish(service, submit(service, tubes(2)))["done"] == 2


def test_requests_do_not_wait_for_a_job_and_cancelling_keeps_its_rows(service):
    job = submit(service, tubes(1_000_000))
    wait_for(lambda: service.client.get(job).json()["done"])
    of_job = [worker for worker in service.workers() if worker.nice() > psutil.Process().nice()]
    assert of_job
    for worker in of_job:
        worker.suspend()
    assert service.client.post("/v1/solve", json={"section": TUBE}, timeout=20).is_success
    status = service.client.post(f"{job}/cancel").json()
    wait_for(lambda: not any(map(is_alive, of_job)))
    assert status["state"] == "cancelled"
    assert len(rows_of(service, job)) == status["done"]


@pytest.mark.parametrize("route", ["/v1/batch", "/v1/jobs"])
@pytest.mark.parametrize(
    ("body", "code"),
    [
        (json.dumps(tubes(10**12)), "too_many_items"),
        ("{}", "invalid_request"),
        ("[]", "invalid_request"),
        ('{"items": [], "sweep": {}}', "invalid_request"),
        ('{"items": [], "file": "table.csv"}', "invalid_request"),
        ('{"items": "table.csv"}', "invalid_request"),
        ('{"items": [{}', "invalid_json"),
        ('{"items": [' + "[" * 100_000, "invalid_json"),
    ],
    ids=range(8),
)
def test_a_bad_request_is_refused_whole(service, route, body, code):
    response = service.client.post(route, content=body)
    assert (response.status_code, response.json()["code"]) == (422, code)
    assert not list(service.log.parent.rglob("*.draft"))


def test_a_batch_holds_a_thousand(service):
    request = {"items": [{"section": TUBE}] * 1000, "models_only": True}
    assert len(service.client.post("/v1/batch", json=request).json()["results"]) == 1000
    request["items"].append({"section": TUBE})
    assert "/v1/jobs" in service.client.post("/v1/batch", json=request).json()["detail"]


def test_an_item_cannot_name_a_file(service, tmp_path):
    (path := tmp_path / "square.csv").write_text("0,0\n1,0\n1,1\n0,1\n")
    items = [
        {"file": str(path)},
        {"drawing": {"path": str(path)}},
        {"section": str(path)},
        str(path),
    ]
    rows = service.client.post("/v1/batch", json={"items": items}).json()["results"]
    assert [row["error"]["code"] for row in rows] == ["invalid_request"] * 4


def test_a_job_outlives_a_full_disk_and_kill_9_and_has_one_owner(tmp_path):
    """One story, since each service takes seconds to start."""
    with running_service(tmp_path, "--workers", "1", **NO_BYTECODE) as first:
        spare = submit(first, {"items": []})
        limit_file_size(first.process.pid, 200_000)
        # One body is too large to receive, and the other's items are too large to store.
        for items in ([{"section": TUBE}] * 10_000, [{}] * 40_000):
            refused = first.client.post("/v1/jobs", json={"items": items})
            assert (refused.status_code, refused.json()["code"]) == (507, "disk_full")
            assert "File too large" in refused.json()["detail"]
        assert not list(tmp_path.rglob("*.draft"))

        job = submit(first, tubes(150))
        waiting = wait_for(lambda: first.client.get(job).json()["waiting"])
        assert waiting["code"] == "disk_full" and "File too large" in waiting["detail"]
        assert waiting["detail"] in first.log.read_text()

        # Too little even for the index that SQLite makes in order to read.
        limit_file_size(first.process.pid, 20_000)
        before = rows_of(first, job)
        assert 0 < len(before) <= first.client.get(job).json()["done"] < 150
        assert len(first.client.get("/v1/jobs").json()["jobs"]) == 2
        assert first.client.delete(spare).status_code == 204

        limit_file_size(first.process.pid, 260_000)
        wait_for(lambda: first.client.get(job).json()["done"] > len(before) + 10)
        with running_service(tmp_path, "--workers", "1") as second:
            assert second.client.post("/v1/solve", json={"section": TUBE}).is_success
            for refused in (second.client.delete(job), second.client.post("/v1/jobs", json={})):
                assert (refused.status_code, refused.json()["code"]) == (503, "data_dir_in_use")
            assert len(second.workers()) == 1
            workers = first.workers()
            assert workers
            first.process.kill()
            wait_for(lambda: "has taken over" in second.log.read_text())
            assert finish(second, job)["failed"] == 0
            after = rows_of(second, job)
            wait_for(lambda: not any(map(is_alive, workers)), 10)
    assert [row["id"] for row in after] == list(range(150))
    # Each row holds the time of its own solve, so an equal row was not done again.
    assert all(after[row["id"]] == row for row in before)
