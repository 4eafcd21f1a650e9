"""Limits and failures. A suspended worker stands for a slow solve, however fast the machine is."""

import http.client
import json
import re
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urljoin

import httpx
import psutil
import pytest

from ductwise.studies.execution.worker import is_alive
from tests.service.proxy import running_proxy
from tests.service.running import running_service, wait_for

TUBE = {"section": {"type": "circle", "diameter": 1}}
ORIGIN = "https://cad.example"
PUBLIC_NAME = "tools.example.com"


@pytest.fixture(scope="module")
def strict(tmp_path_factory):
    flags = ["--workers=1", "--max-queue=2", "--time-limit=2", "--max-body-mb=0.1"]
    flags += ["--max-job-mb=0.2"]
    flags += ["--max-vertices=10", "--root-path=/ductwise/", f"--allowed-hosts={PUBLIC_NAME}"]
    variables = {"DUCTWISE_API_KEY": "sesame", "DUCTWISE_CORS_ORIGINS": ORIGIN}
    with running_service(tmp_path_factory.mktemp("strict"), *flags, **variables) as service:
        service.client.headers["Authorization"] = "Bearer sesame"
        yield service


def warm_worker(service):
    assert service.client.post("/v1/solve", json=TUBE).is_success
    (worker,) = service.workers()
    return worker


def count_of(service):
    return service.client.get("/health").json()["requests"]


def send(service, threads, body, admitted):
    sent = threads.submit(service.client.post, "/v1/solve", json=body)
    wait_for(lambda: sent.done() or count_of(service) == admitted)
    return sent


@pytest.mark.parametrize("authorization", ["", "Bearer wrong", "Basic sesame", "sesame"])
@pytest.mark.parametrize("prefix", ["", "/ductwise"])
def test_every_route_asks_for_the_key(strict, authorization, prefix):
    paths = strict.client.get("/openapi.json").json()["paths"]
    del paths["/health"]
    for method, path in [(verb, route) for route in paths for verb in paths[route]]:
        headers = {"Authorization": authorization}
        response = strict.client.request(method, prefix + path, headers=headers)
        assert (response.status_code, response.json()["code"]) == (401, "unauthorized"), path
        assert response.headers["www-authenticate"] == "Bearer"


def routes_with_a_body(service):
    paths = service.client.get("/openapi.json").json()["paths"]
    return [path for path in paths if "requestBody" in paths[path].get("post", {})]


def test_every_route_limits_its_body(strict):
    paths = routes_with_a_body(strict)
    assert {"/v1/solve", "/v1/import", "/v1/jobs", "/v1/tables/explain"} <= set(paths)
    for path in paths:
        assert strict.client.post(path, content=b" " * 2**18).status_code == 413, path


def test_health_and_swagger_need_no_key_and_offer_authorize(strict):
    with httpx.Client(base_url=strict.url, trust_env=False) as stranger:
        assert stranger.get("/health").is_success and stranger.get("/docs").is_success
        document = stranger.get("/openapi.json").json()
    assert document["components"]["securitySchemes"]["bearer"]["scheme"] == "bearer"
    assert document["paths"]["/v1/solve"]["post"]["security"] == [{"bearer": []}]
    assert "sesame" not in strict.log.read_text()


def test_cors_lets_in_the_listed_origin_alone(strict):
    def preflight(origin):
        headers = {"Origin": origin, "Access-Control-Request-Method": "POST", "Authorization": ""}
        return strict.client.options("/v1/solve", headers=headers).headers

    assert preflight(ORIGIN)["access-control-allow-origin"] == ORIGIN
    assert "access-control-allow-origin" not in preflight("https://elsewhere.example")
    headers = {"Origin": ORIGIN, "Sec-Fetch-Site": "cross-site"}
    assert strict.client.post("/v1/solve", json=TUBE, headers=headers).is_success


@pytest.mark.parametrize("chunked", [False, True])
def test_a_client_that_sends_too_much_sees_the_413(strict, chunked):
    # This client writes the whole body before it reads, and so would see a reset.
    connection = http.client.HTTPConnection(strict.url.removeprefix("http://"))
    pieces = [b" " * 2**20] * 20
    headers = {"Authorization": "Bearer sesame", "Connection": "close"}
    connection.request("POST", "/v1/solve", iter(pieces) if chunked else b"".join(pieces), headers)
    response = connection.getresponse()
    assert (response.status, json.load(response)["code"]) == (413, "body_too_large")
    connection.close()


def test_a_limit_set_by_a_flag_reaches_the_workers(strict):
    section = {"type": "regular_polygon", "sides": 11, "side": 1}
    problem = strict.client.post("/v1/solve", json={"section": section}).json()
    assert problem["code"] == "too_many_vertices"


def test_a_busy_service_stays_up_and_a_slow_solve_fails_alone(strict):
    worker = warm_worker(strict)
    worker.suspend()
    with ThreadPoolExecutor() as threads:
        slow = send(strict, threads, TUBE, 1)
        for section in ({"type": "circle"}, {"type": "regular_polygon", "sides": 11, "side": 1}):
            assert strict.client.post("/v1/solve", json={"section": section}).status_code == 422
        waiting = [send(strict, threads, TUBE, admitted) for admitted in (2, 3)]
        full = strict.client.post("/v1/solve", json=TUBE)
        assert (full.status_code, full.json()["code"]) == (503, "queue_full")
        assert int(full.headers["retry-after"]) > 0
        assert (slow.result().status_code, slow.result().json()["code"]) == (504, "time_limit")
        assert all(sent.result().is_success for sent in waiting)
    assert not is_alive(worker)


def test_a_crash_fails_its_own_request_alone(strict):
    worker = warm_worker(strict)
    worker.suspend()
    with ThreadPoolExecutor() as threads:
        doomed, next_in_line = send(strict, threads, TUBE, 1), send(strict, threads, TUBE, 2)
        worker.kill()
        assert doomed.result().json()["code"] == "worker_crashed"
        assert next_in_line.result().is_success


def start_sending(service, route, body, admitted):
    """The connection of a request that has been taken on."""
    connection = http.client.HTTPConnection(service.url.removeprefix("http://"))
    connection.request("POST", route, json.dumps(body), {"Authorization": "Bearer sesame"})
    wait_for(lambda: count_of(service) == admitted)
    return connection


def test_clients_that_give_up_free_the_queue_and_the_worker(strict):
    worker = warm_worker(strict)
    worker.suspend()
    running = start_sending(strict, "/v1/solve", TUBE, 1)
    job = start_sending(strict, "/v1/jobs", {"items": [TUBE]}, 2)
    picture = start_sending(strict, "/v1/solve/plot", TUBE, 3)
    for connection in (picture, job, running):
        connection.close()
    wait_for(lambda: not is_alive(worker) and count_of(strict) == 0)
    for route in ("solve", "jobs", "solve/plot"):
        wait_for(lambda route=route: f"POST /v1/{route} 499" in strict.log.read_text())
    assert strict.client.get("/v1/jobs").json()["jobs"] == []


RECTANGLE = {"type": "rectangle", "width": 2, "height": 1}
SWEEP = {"section": {**RECTANGLE, "width": {"from": 1, "to": 2, "count": 1000}}, "tolerance": 1e-8}


def test_a_batch_ends_when_its_client_gives_up(strict):
    start_sending(strict, "/v1/batch", {"sweep": SWEEP}, 1).close()
    wait_for(lambda: "POST /v1/batch 499" in strict.log.read_text())
    assert count_of(strict) == 0


def test_listed_hosts_are_enforced_even_with_a_key(strict):
    assert strict.client.get("/v1/shapes", headers={"Host": PUBLIC_NAME}).is_success
    response = strict.client.get("/v1/shapes", headers={"Host": "elsewhere.example"})
    assert (response.status_code, response.json()["code"]) == (403, "host_not_allowed")


def test_a_proxy_may_pass_the_prefix_on(strict):
    assert strict.client.post("/ductwise/v1/solve", json=TUBE).is_success
    for path, place in (("/ductwise", "/ductwise/"), ("/ductwise/docs/?a=1", "/ductwise/docs?a=1")):
        assert strict.client.get(path).headers["location"] == place


def test_all_works_behind_nginx_as_the_manual_sets_it_up(strict, tmp_path):
    with running_proxy(tmp_path, strict.url) as url:
        headers = {"Host": PUBLIC_NAME, "Origin": f"https://{PUBLIC_NAME}"}
        headers["Authorization"] = "Bearer sesame"
        with httpx.Client(base_url=url, headers=headers, trust_env=False) as browser:
            for page in ("/ductwise/", "/ductwise/docs"):
                links = re.findall(r'(?:src|href)="([^"#:]+)"', browser.get(page).text)
                assert links and all(browser.get(urljoin(page, to)).is_success for to in links)
            (server,) = browser.get("/ductwise/openapi.json").json()["servers"]
            assert browser.post(f"{server['url']}/v1/solve", json=TUBE).is_success
            created = browser.post("/ductwise/v1/jobs", json={"items": []})
            assert browser.get(created.headers["location"]).json() == created.json()
            assert browser.get("/ductwise/docs/").headers["location"] == "/ductwise/docs"
            too_much = browser.post("/ductwise/v1/solve", content=b" " * 2**21)
            assert too_much.json()["code"] == "body_too_large"


def test_shutdown_leaves_no_process(strict):
    worker = warm_worker(strict)
    children = psutil.Process(strict.process.pid).children(recursive=True)
    assert worker in children
    strict.process.terminate()
    assert strict.process.wait(20) == 0
    wait_for(lambda: not any(map(is_alive, children)), 10)
    assert "Traceback" not in strict.log.read_text()
