import json
import math
import re
from pathlib import Path

import pytest

import ductwise
from ductwise.analyses import ANALYSES
from ductwise.service.http.export import generated_files
from ductwise.service.table_uploads import FILE_FIELDS

OPENAPI = Path(__file__).parents[2] / "openapi"
GENERATED = generated_files()
EXAMPLES = [(Path(path), text) for path, text in GENERATED.items() if path != "openapi.json"]
TUBE = {"section": {"type": "circle", "diameter": 1}}


def problem_in(response, status):
    assert response.status_code == status, response.text
    assert response.headers["content-type"] == "application/problem+json"
    problem = response.json()
    assert problem["status"] == status
    assert problem["type"] and problem["title"] and problem["detail"]
    return problem


def test_a_tube_has_its_closed_forms(service):
    exact = service.client.post("/v1/solve", json=TUBE).json()["exact"]
    assert exact["fRe"]["Dh"] == pytest.approx(16, rel=1e-6)
    assert exact["Nu_H1"]["Dh"] == pytest.approx(48 / 11, rel=1e-6)


def test_the_body_is_the_python_result(service):
    answer = service.client.post("/v1/estimate", json=TUBE).json()
    assert answer == ductwise.estimate(**TUBE).model_dump(mode="json")


def test_the_generated_files_are_up_to_date():
    stored = {
        path.relative_to(OPENAPI).as_posix(): path.read_text("utf-8")
        for path in OPENAPI.rglob("*.json")
    }
    stale = [name for name in {*stored, *GENERATED} if stored.get(name) != GENERATED.get(name)]
    assert not stale, "run `make openapi`"


def test_the_served_document_is_the_generated_one(service):
    served = service.client.get("/openapi.json").json()
    assert served == json.loads(GENERATED["openapi.json"])


def worth_running(path):
    """A picture or a VTU file repeats the examples of its analysis, so the first one will do."""
    first = next(other for other, _ in EXAMPLES if other.parent == path.parent)
    return path == first or path.parent.name not in ("plot", "vtu")


@pytest.mark.parametrize(
    ("path", "text"),
    [pytest.param(path, text, id=str(path)) for path, text in EXAMPLES if worth_running(path)],
)
def test_each_example_runs_as_it_stands(service, path, text):
    route = path.parent.relative_to("examples").as_posix()
    if route == "optimize":
        # A whole search takes dozens of ratings, and has tests of its own.
        text = json.dumps(json.loads(text) | {"max_evaluations": 2})
    response = service.client.post(f"/v1/{route}", content=text.encode())
    assert response.is_success, response.text
    if route == "batch":
        assert all("result" in row for row in response.json()["results"])


def test_every_body_has_examples_and_every_field_a_description(service):
    document = service.client.get("/openapi.json").json()
    for path, methods in document["paths"].items():
        if content := methods.get("post", {}).get("requestBody", {}).get("content"):
            assert any(
                media.get("examples") or media.get("example") for media in content.values()
            ), path
    undescribed = [
        f"{name}.{field}"
        for name, schema in document["components"]["schemas"].items()
        for field, described in schema.get("properties", {}).items()
        if not {"description", "const", "$ref"} & set(described)
    ]
    assert not undescribed


def test_each_shape_of_the_catalogue_builds_with_its_walls(service):
    shapes = service.client.get("/v1/shapes").json()["shapes"]
    assert len(shapes) == 17
    for shape in shapes:
        assert set(shape["required"]) <= set(shape["example"]) & set(shape["sizes"])
        answer = service.client.post("/v1/estimate", json={"section": shape["example"]}).json()
        assert answer["geometry"]["walls"] == shape["walls"]


def test_correlations_are_listed_with_their_sources(service):
    listed = service.client.get("/v1/correlations").json()["correlations"]
    assert listed and all(entry["source"] for entry in listed)


def test_swagger_ui_needs_no_other_host(service):
    page = service.client.get("/docs").text
    assert "//" not in re.sub(r"<!--.*?-->", "", page)
    files = re.findall(r'(?:src|href)="([^"]+)"', page)
    assert len(files) == 3
    assert all(service.client.get(f"/{file}").is_success for file in files)


def test_a_crossing_outline_says_where(service):
    bow_tie = {"type": "polygon", "points": [[0, 0], [2, 2], [2, 0], [0, 2]]}
    problem = problem_in(service.client.post("/v1/solve", json={"section": bow_tie}), 422)
    assert problem["where"] == pytest.approx([1, 1])


@pytest.mark.parametrize(
    ("body", "code", "named"),
    [
        ("", "invalid_json", "JSON"),
        ('{"section": ', "invalid_json", "line 1"),
        ("[" * 100_000, "invalid_json", "nested too deeply"),
        ("[]", "invalid_request", "object"),
        ("{}", "invalid_request", "section"),
        (json.dumps({**TUBE, "tolerence": 1e-3}), "invalid_request", "tolerence"),
        (json.dumps({**TUBE, "tolerance": math.nan}), "invalid_request", "tolerance"),
        ('{"section": {"type": "circle", "diameter": 1e999}}', "invalid_request", "diameter"),
        (json.dumps({**TUBE, "adiabatic": ["lid"]}), "unknown_wall", "outer"),
        (
            json.dumps({"section": {"type": "polygon", "points": [[k, 0] for k in range(20_001)]}}),
            "too_many_vertices",
            "20000",
        ),
    ],
    ids=range(10),
)
def test_bad_input_is_a_422_that_names_the_cause(service, body, code, named):
    problem = problem_in(service.client.post("/v1/solve", content=body), 422)
    assert problem["code"] == code
    assert named in problem["detail"]


@pytest.mark.parametrize("name", [analysis.route for analysis in ANALYSES.values()])
def test_no_route_takes_a_path_for_a_file(service, name, tmp_path):
    """A route that opened the path would answer otherwise once the file is gone."""
    file = tmp_path / "runs.json"
    example = json.loads(next(text for path, text in EXAMPLES if path.parent.name == name))
    for field in {*example, *FILE_FIELDS}:
        request = {**example, field: str(file)}
        file.write_text("[]")
        problem = problem_in(service.client.post(f"/v1/{name}", json=request), 422)
        assert problem["code"] in ("invalid_request", "unknown_fluid", "unknown_wall")
        file.unlink()
        assert service.client.post(f"/v1/{name}", json=request).json() == problem


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_body_in_another_encoding_is_read(service, encoding):
    body = '{"section": {"type": "circle", "diameter": 2, "unit": "µm"}}'.encode(encoding)
    geometry = service.client.post("/v1/estimate", content=body).json()["geometry"]
    assert (geometry["unit"], geometry["area"]) == ("um", pytest.approx(math.pi))


def test_unknown_routes_and_methods_are_problems_too(service):
    assert problem_in(service.client.get("/v1/nothing"), 404)["code"] == "not_found"
    response = service.client.get("/v1/solve")
    assert problem_in(response, 405)["code"] == "method_not_allowed"
    assert response.headers["allow"] == "POST"
    assert service.client.put("/v1/jobs").headers["allow"] == "GET, HEAD, POST"
    assert service.client.put("/v1/jobs/any").headers["allow"] == "DELETE, GET, HEAD"


@pytest.mark.parametrize("path", ["/health", "/", "/docs/swagger-ui.css", "/v1/shapes"])
def test_head_is_answered_like_get_without_the_body(service, path):
    head, get = service.client.head(path), service.client.get(path)
    assert (head.status_code, head.content) == (200, b"")
    assert int(head.headers["content-length"]) == len(get.content)


@pytest.mark.parametrize("more", [{}, {"Sec-Fetch-Site": "cross-site"}])
def test_cors_is_off_and_other_sites_cannot_send_work(service, more):
    headers = {"Origin": "https://elsewhere.example", **more}
    response = service.client.post("/v1/solve", json=TUBE, headers=headers)
    assert problem_in(response, 403)["code"] == "origin_not_allowed"
    assert "access-control-allow-origin" not in response.headers
    assert service.client.post("/v1/solve", json=TUBE, headers={"Origin": service.url}).is_success


@pytest.mark.parametrize("path", ["/", "/v1/jobs"])
def test_a_name_that_another_site_points_here_is_refused(service, path):
    response = service.client.get(path, headers={"Host": "elsewhere.example:8000"})
    assert problem_in(response, 403)["code"] == "host_not_allowed"


def test_a_request_has_one_log_line_and_is_counted(service):
    response = service.client.post("/v1/estimate", json=TUBE, headers={"X-Request-ID": "mine-1"})
    assert response.headers["x-request-id"] == "mine-1"
    odd = service.client.get("/a%0Aforged", headers={"X-Request-ID": "two words"})
    metrics = service.client.get("/metrics").text
    assert re.search(r'ductwise_requests_total{route="/v1/estimate",status="200"} [1-9]', metrics)
    log = service.log.read_text()
    assert len(re.findall(r"id=mine-1 POST /v1/estimate 200 ", log)) == 1
    assert f"id={odd.headers['x-request-id']} GET /a%0Aforged 404" in log
    assert "two words" not in log and "UnsupportedField" not in log
