"""What the routes take as a multipart form, and what they refuse."""

import pytest

from ductwise.service.table_uploads import MAX_FORM_PARTS

POINTS = "x,y\n0,0\n2,0\n2,2\n0,2\n"
RUNS = "m_dot [g/s],T_in [°C],T_out [°C],T_wall [°C]\n0.3,22,38,57\n"
DRAWING_ROUTE, TABLE_ROUTE = "/v1/import", "/v1/tables/runs"
each_route = pytest.mark.parametrize(
    ("route", "content"), [(DRAWING_ROUTE, POINTS), (TABLE_ROUTE, RUNS)], ids=["drawing", "table"]
)


def field(name, value):
    return name, (None, value)


def file(content, name="file"):
    return name, ("a.csv", content)


def refusal_of(response):
    assert (response.status_code, response.json()["code"]) == (422, "invalid_request")
    return response.json()["detail"]


@each_route
def test_a_file_may_come_as_a_plain_field_and_an_empty_field_says_nothing(service, route, content):
    usual = service.client.post(route, files=[file(content)])
    parts = [field("file", content), field("filename", "a.csv"), field("decimal", "")]
    assert usual.is_success and service.client.post(route, files=parts).json() == usual.json()


@each_route
def test_the_last_field_counts_and_the_query_overrides_it(service, route, content):
    good, bad = field("decimal", "."), field("decimal", "?")
    assert service.client.post(route, files=[file(content), bad, good]).is_success
    assert "decimal" in refusal_of(service.client.post(route, files=[file(content), good, bad]))
    assert service.client.post(f"{route}?decimal=.", files=[file(content), bad]).is_success


@each_route
def test_a_form_needs_exactly_one_file(service, route, content):
    for parts in ([field("sheet", "a")], [file(content), file(content, "other")]):
        assert "exactly one file" in refusal_of(service.client.post(route, files=parts))


def test_a_table_route_limits_the_parts_of_a_form(service):
    parts = [file(RUNS)] + [field("sheet", "")] * (MAX_FORM_PARTS - 1)
    assert service.client.post(TABLE_ROUTE, files=parts).is_success
    parts.append(field("sheet", ""))
    assert "too many fields" in refusal_of(service.client.post(TABLE_ROUTE, files=parts))


def test_a_table_route_names_its_option_column_and_not_columns(service):
    table = RUNS.replace("m_dot", "FT-101")
    assignment = "FT-101 [g/s]=mass_flow"
    assert service.client.post(TABLE_ROUTE, params={"column": assignment}, content=table).is_success
    for response in (
        service.client.post(TABLE_ROUTE, params={"columns": assignment}, content=table),
        service.client.post(TABLE_ROUTE, files=[file(table), field("columns", assignment)]),
    ):
        assert "columns: unknown field" in refusal_of(response)
