import pytest

from tests.service.running import running_service


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    """A real `ductwise serve` on loopback, shared by the tests: leave its workers alone."""
    with running_service(tmp_path_factory.mktemp("service"), "--workers", "2") as running:
        yield running


@pytest.fixture(scope="session")
def service_url(service):
    return service.url
