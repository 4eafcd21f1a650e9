"""The Python interface: signatures, docstrings, arguments and printing."""

import ast
import doctest
import inspect
import pickle
import re
from pathlib import Path

import pydantic
import pytest
from pytest import approx

import ductwise
from ductwise import shapes
from ductwise.analyses import ANALYSES
from ductwise.service.example_requests import examples
from tests.solver.sections import CIRCLE, polygon, rectangle

FUNCTIONS = [
    *(f for name in ductwise.__all__ if inspect.isfunction(f := getattr(ductwise, name))),
    ductwise.correlations.catalogue,
    ductwise.correlations.formula,
    ductwise.reduction.read_runs,
]
each_analysis = pytest.mark.parametrize("name", ANALYSES)
each_function = pytest.mark.parametrize("function", FUNCTIONS, ids=lambda f: f.__name__)
WKT = "POLYGON ((0 0, 2 0, 2 1, 0 1, 0 0))"


@each_analysis
def test_a_signature_has_its_requests_fields_and_defaults(name):
    parameters = dict(inspect.signature(getattr(ductwise, name)).parameters)
    fields = dict(ANALYSES[name].request.model_fields)
    assert set(fields) <= set(parameters)
    # What a function has beyond its request must not be mistaken for a field that was lost.
    extra = set(parameters) - set(fields)
    assert all(parameters[name].default in (None, False) for name in extra)
    del fields["section"]
    for field, described in fields.items():
        default, parameter = described.get_default(call_default_factory=True), parameters[field]
        assert parameter.kind is parameter.KEYWORD_ONLY
        expected = None if described.is_required() else () if default == [] else default
        assert parameter.default == expected, field


def test_screen_has_a_default_for_every_field_of_a_solve():
    assert set(ductwise.SolveRequest.model_fields) <= set(
        inspect.signature(ductwise.screen).parameters
    )


@each_function
def test_every_parameter_is_named_typed_and_documented(function):
    listed = re.findall(r"^\w+(?:, \w+)*$", inspect.getdoc(function), re.MULTILINE)
    for name, parameter in inspect.signature(function).parameters.items():
        assert parameter.kind not in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL)
        assert str(parameter.annotation) not in ("typing.Any", str(parameter.empty))
        assert name in ", ".join(listed).split(", ")


@each_function
def test_the_docstrings_example_runs(function, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {name: getattr(ductwise, name) for name in ductwise.__all__}
    names |= {function.__name__: function, "Path": Path}
    example = doctest.DocTestParser().get_doctest(
        function.__doc__, names, function.__name__, None, 0
    )
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted and not failed


def test_type_checkers_see_the_names_that_are_loaded_on_first_use():
    imports = [
        n for n in ast.walk(ast.parse(inspect.getsource(ductwise))) if isinstance(n, ast.ImportFrom)
    ]
    static = {alias.asname: node.module for node in imports for alias in node.names if alias.asname}
    assert static == ductwise._HOME_OF | dict.fromkeys(ductwise._MODULES, "ductwise")


def test_every_shape_is_exported():
    assert {shape.__name__ for shape in shapes.SHAPES.values()} <= set(shapes.__all__)


@each_analysis
def test_a_request_object_gives_an_answer_that_prints_in_short(name):
    request = ANALYSES[name].request(**next(iter(examples(name).values()))["value"])
    result = getattr(ductwise, name)(request)
    lines = str(result).splitlines()
    assert 5 < len(lines) < 45 and repr(result) == str(result)
    assert all(len(line) <= 100 for line in lines if not line.startswith("Warning"))
    assert "<table>" in result._repr_html_()
    assert len(result.report()) >= len(str(result))


def test_keywords_override_a_request_object():
    request = ductwise.SolveRequest(section=rectangle(2), tolerance=1e-2, adiabatic=["top"])
    result = ductwise.solve(request, tolerance=1e-6)
    assert result.geometry.heated_perimeter == approx(4)
    assert result.exact.Nu_H1.error < 1e-6


def test_a_section_may_be_a_drawing_whose_warnings_are_kept(tmp_path):
    (path := tmp_path / "duct.wkt").write_text(WKT)
    for section in (path, str(path), ductwise.read_section(path)):
        result = ductwise.solve(section)
        assert result.exact.fRe.Dh == approx(15.54806, rel=1e-6)  # Shah and London (1978)
        assert [notice.code for notice in result.warnings] == ["no_unit"]
    assert result.to_skfem().basis.dx.sum() == approx(2)


def test_no_request_over_http_names_a_file(service, tmp_path):
    (path := tmp_path / "duct.wkt").write_text(WKT)
    request = {"section": str(path)}
    for route in (analysis.route for analysis in ANALYSES.values()):
        refusal = service.client.post(f"/v1/{route}", json=request).json()
        # Most routes also lack other fields here, so the code alone would prove nothing.
        assert "section" in [fault["field"] for fault in refusal["errors"]], route
    for models_only in (False, True):
        answer = service.client.post(
            "/v1/batch", json={"items": [request], "models_only": models_only}
        )
        assert answer.json()["results"][0]["error"]["code"] == "invalid_request"


def test_one_adiabatic_wall_needs_no_list():
    assert ductwise.estimate(rectangle(2), adiabatic="top").geometry.heated_perimeter == approx(4)


@pytest.mark.parametrize(
    ("call", "named"),
    [
        (lambda: ductwise.solve(CIRCLE, tolerence=1e-3), "tolerence: unknown field"),
        (lambda: ductwise.screen([CIRCLE], tolerence=1e-3), "tolerence: unknown field"),
        (lambda: ductwise.channel(CIRCLE, fluid="water"), "length: this field is required"),
        (lambda: ductwise.solve(), "section: this field is required"),
    ],
)
def test_wrong_keywords_are_bad_input(call, named):
    with pytest.raises(ductwise.InputError, match=named):
        call()


@pytest.mark.parametrize("caught", [ductwise.InputError, pydantic.ValidationError, ValueError])
@pytest.mark.parametrize(
    "build",
    [
        lambda: shapes.Rectangle(width=-1, height=1),
        lambda: shapes.Circle(diameter=True),
        lambda: shapes.Polygon(points=[[0, 0], "corner", [1, 1]]),
        lambda: ductwise.SolveRequest(section={"type": "blob"}),
    ],
)
def test_a_class_given_bad_sizes_raises_both_kinds_of_error(build, caught):
    with pytest.raises(caught) as raised:
        build()
    assert raised.value.code == "invalid_request"
    assert str(raised.value.errors()[0]["loc"][0]) in str(raised.value)


def test_that_error_survives_pickling():
    with pytest.raises(ductwise.InputError) as raised:
        shapes.Rectangle(width=-1, height=1)
    assert pickle.loads(pickle.dumps(raised.value)).detail == raised.value.detail


def test_users_text_stays_text_in_a_notebook_and_a_terminal():
    wall = "<b>$x$[red]\x1b"
    result = ductwise.estimate(polygon([{"x": 0, "y": 0, "wall": wall}, [1, 0], [0, 1]]))
    assert "<b>$x$[red]\\x1b" in result.report()
    table = result.geometry.table(full=True).as_html()
    assert "&lt;b&gt;" in table and "$x$" not in table


def test_a_notebook_gets_the_table_with_the_picture():
    shown = ductwise.solve(CIRCLE)._repr_mimebundle_()["text/html"]
    assert "16.0000" in shown and "data:image/png" in shown
