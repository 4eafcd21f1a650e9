import gc

import pytest

from tests.service.running import running_service

# These start processes and wait for them. Quick tests come last, so that all cores end together.
SLOW_FOLDERS = {"page", "screening", "service", "interface", "tests"}


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: item.path.parent.name not in SLOW_FOLDERS)
    gc.freeze()  # or every full collection would walk through all the modules and tests


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    """A real `ductwise serve` on loopback, shared by the tests: leave its workers alone."""
    with running_service(tmp_path_factory.mktemp("service"), "--workers", "2") as running:
        yield running


@pytest.fixture(scope="session")
def service_url(service):
    return service.url
