import gc
import os

import pytest

from tests.service.running import running_service

# These start processes and wait for them. Quick tests come last, so that all cores end together.
SLOW_FOLDERS = {"page", "screening", "service", "interface", "tests"}


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: item.path.parent.name not in SLOW_FOLDERS)
    gc.freeze()  # or every full collection would walk through all the modules and tests


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return failed_if_skipped_in_ci((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return failed_if_skipped_in_ci((yield))


def failed_if_skipped_in_ci(report):
    """Turn the skip of a test or a module into a failure if CI=true.

    A developer's machine may lack a tool that a test needs, but `.ci/run` installs them all.
    """
    if report.skipped and os.environ.get("CI") == "true" and not hasattr(report, "wasxfail"):
        _file, _line, reason = report.longrepr
        report.outcome = "failed"
        report.longrepr = f"{reason}. With CI=true nothing may be skipped."
    return report


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    """A real `ductwise serve` on loopback, shared by the tests: leave its workers alone."""
    with running_service(tmp_path_factory.mktemp("service"), "--workers", "2") as running:
        yield running


@pytest.fixture(scope="session")
def service_url(service):
    return service.url
