"""Generated requests, valid and not, for every route of the OpenAPI document."""

from urllib.parse import urlencode

import pytest
import schemathesis
from hypothesis import HealthCheck, Phase, assume, given, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from ductwise.service.http.app import create_app
from ductwise.service.settings import Settings
from tests.service.running import running_service

DOCUMENT = create_app(Settings()).openapi()
OPERATIONS = [(method, path) for path, methods in DOCUMENT["paths"].items() for method in methods]
CHECKS = [
    not_a_server_error,
    status_code_conformance,
    content_type_conformance,
    response_schema_conformance,
]
EXAMPLES = 12
# Pictures and searches are slow, and take the request of a route that is tried anyway.
SLOW_EXAMPLES = 4
# The HTTP server refuses an address of more than 64 kB before the service sees it.
LONGEST_QUERY = 60_000


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    # Small limits keep whatever is generated cheap.
    flags = ["--workers=1", "--max-unknowns=5000", "--max-vertices=40", "--max-aspect-ratio=50"]
    with running_service(tmp_path_factory.mktemp("fuzz"), *flags) as service:
        yield schemathesis.openapi.from_url(f"{service.url}/openapi.json")


@pytest.mark.parametrize(("method", "path"), OPERATIONS)
def test_no_500_and_no_answer_outside_the_document(served, method, path):
    operation = served[path][method]
    modes = list(GenerationMode) if operation.body else [GenerationMode.POSITIVE]

    @settings(
        max_examples=SLOW_EXAMPLES if path.endswith(("/plot", "/optimize")) else EXAMPLES,
        derandomize=True,
        deadline=None,
        database=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    @given(st.one_of(operation.as_strategy(generation_mode=mode) for mode in modes))
    def check(case):
        assume(len(urlencode(case.query or {}, doseq=True)) < LONGEST_QUERY)
        case.call_and_validate(checks=CHECKS, timeout=120)

    check()
