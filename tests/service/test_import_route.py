import json

import pytest

from ductwise.service.cli import run
from ductwise.service.example_requests import examples

SQUARE = b"x,y\n0,0\n2,0\n2,2\n0,2\n"


def test_a_form_and_raw_bytes_give_the_same_section(service):
    form = service.client.post("/v1/import", files={"file": ("ä.csv", SQUARE)}, data={"unit": "mm"})
    raw = service.client.post("/v1/import?filename=a.csv&unit=mm", content=SQUARE)
    assert form.json() == raw.json()
    answer = service.client.post("/v1/estimate", json={"section": raw.json()["section"]}).json()
    assert (answer["geometry"]["unit"], answer["geometry"]["area"]) == ("mm", pytest.approx(4))


def test_the_example_runs_as_it_stands(service):
    text, headers = examples("import")["point_table"]["value"], {"Content-Type": "text/plain"}
    geometry = service.client.post("/v1/import", content=text, headers=headers).json()["geometry"]
    assert (geometry["unit"], geometry["area"]) == ("um", pytest.approx(50 * (100 + 170.7) / 2))


@pytest.mark.parametrize(
    "sent",
    [
        {"content": SQUARE},
        {"content": SQUARE, "params": {"filename": "a.csv", "region": "-1"}},
        {"content": SQUARE, "headers": {"Content-Type": "multipart/form-data"}},
        {"content": SQUARE, "headers": {"Content-Type": "multipart/form-data; boundary=b"}},
        {"files": {"drawing": ("a.csv", SQUARE)}},
    ],
)
def test_a_malformed_upload_is_a_422(service, sent):
    response = service.client.post("/v1/import", **sent)
    assert (response.status_code, response.json()["code"]) == (422, "invalid_request")


TUBE = b"POLYGON ((0 0, 5 0, 5 4, 0 4, 0 0), (1 1, 4 1, 4 3, 1 3, 1 1))"
PAIR = b"MULTIPOLYGON (((0 0, 1 0, 1 1, 0 1, 0 0)), ((1 0, 3 0, 3 1, 1 1, 1 0)))"


def wedge_as_stl():
    """Its cut across z at a height h has the area (2 − h)²/2."""
    corners = ["0 0 0", "2 0 0", "0 2 0", "0 0 2"]
    facets = ((0, 2, 1), (0, 1, 3), (0, 3, 2), (1, 2, 3))
    loops = ("".join(f"vertex {corners[k]}\n" for k in facet) for facet in facets)
    body = "".join(f"facet normal 0 0 0\nouter loop\n{loop}endloop\nendfacet\n" for loop in loops)
    return f"solid wedge\n{body}endsolid\n".encode()


@pytest.mark.parametrize(
    ("data", "options", "area"),
    [
        (TUBE, {"inside": "2,2", "scale": "0.1"}, 0.06),
        (TUBE, {"inside": "[2, 2]"}, 6),
        (TUBE, {"inside": ["2", "2"]}, 6),
        (PAIR, {"inside": ["0.5,0.5", "2,0.5"]}, 3),
        (wedge_as_stl(), {"plane": "z=0.5"}, 1.125),
        (wedge_as_stl(), {"plane": "0,0,1,0,0,2"}, 0.5),
        (wedge_as_stl(), {"plane": '{"origin": [0, 0, 1], "normal": [0, 0, 1]}'}, 0.5),
        (b"0,0\n1,0\n2,0\n3,-1\n4,0\n5,0\n6,0\n", {"groove": "true"}, 1),
        (b"a;b\n0;0\n2;0\n0;1,500\n", {"column": ["a=y", "b=x"], "decimal": ","}, 1.5),
    ],
    ids=range(9),
)
def test_options_work_in_a_query_a_form_and_flags(service, tmp_path, capsys, data, options, area):
    query = service.client.post("/v1/import", params={"filename": "a", **options}, content=data)
    form = service.client.post("/v1/import", files={"file": ("a", data)}, data=options)
    (path := tmp_path / "a").write_bytes(data)
    flags = [
        f"--{name}" if name == "groove" else f"--{name}={value}"
        for name, values in options.items()
        for value in (values if isinstance(values, list) else [values])
    ]
    assert run(["import", str(path), "--json", *flags]) == 0
    assert query.json() == form.json() == json.loads(capsys.readouterr().out)
    assert query.json()["geometry"]["area"] == pytest.approx(area)


def test_a_refusal_that_asks_can_be_drawn_and_answered(service):
    problem = service.client.post("/v1/import?filename=a.wkt", content=PAIR).json()
    assert (problem["code"], len(problem["sheet"])) == ("several_regions", 2)
    assert [(c["area"], len(c["outline"])) for c in problem["candidates"]] == [(2, 4), (1, 4)]
    query = {"filename": "a.wkt", "inside": problem["candidates"][1]["inside"]}
    assert (
        service.client.post("/v1/import", params=query, content=PAIR).json()["geometry"]["area"]
        == 1
    )
    picture = service.client.post("/v1/import/plot?filename=a.wkt&format=svg", content=PAIR)
    assert (picture.status_code, picture.headers["content-type"]) == (200, "image/svg+xml")


def test_the_command_lists_and_plots_what_it_asks_about(tmp_path, capsys):
    (path := tmp_path / "a.wkt").write_bytes(PAIR)
    assert run(["import", str(path), "--plot", str(tmp_path / "a.svg")]) == 2
    printed = capsys.readouterr()
    assert "2,0.5" in printed.out and "several_regions" in printed.err
    assert "<svg" in (tmp_path / "a.svg").read_text()
