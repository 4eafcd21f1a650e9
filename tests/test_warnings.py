"""The collector of warnings, and the table of their codes."""

import ast
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest

import ductwise
from ductwise.base.warning_codes import WARNING_CODES, WARNING_GROUPS
from ductwise.base.warnings import collect_warnings, pass_on, warn
from tests.source import source_modules


def said(collector):
    return [(notice.code, notice.message) for notice in collector.notices]


def test_warnings_with_one_code_are_all_kept_but_an_exact_repetition_is_not():
    with collect_warnings() as collector:
        for message in ("first", "second", "first"):
            warn("not_converged", message)
    assert said(collector) == [("not_converged", "first"), ("not_converged", "second")]


def test_a_trials_warnings_count_only_if_they_are_passed_on():
    with collect_warnings() as outer:
        with collect_warnings():
            warn("short_channel", "discarded")
        with collect_warnings() as accepted:
            warn("short_channel", "kept")
        pass_on(accepted.notices)
    assert said(outer) == [("short_channel", "kept")]


def test_a_refusal_closes_its_collector():
    with collect_warnings() as outer:
        with pytest.raises(ductwise.InputError):
            ductwise.solve({"type": "circle", "diameter": -1})
        warn("no_unit", "afterwards")
    assert said(outer) == [("no_unit", "afterwards")]


def test_threads_keep_their_warnings_apart():
    both_open = Barrier(2)

    def collect(message):
        with collect_warnings() as collector:
            both_open.wait(30)
            warn("no_unit", message)
            both_open.wait(30)
        return said(collector)

    with ThreadPoolExecutor(2) as threads:
        assert list(threads.map(collect, "ab")) == [[("no_unit", "a")], [("no_unit", "b")]]


def test_without_a_collector_a_warning_is_not_lost():
    with pytest.warns(UserWarning, match="metres are assumed"):
        warn("no_unit", "metres are assumed")


def codes_in_the_source():
    """The first argument of every call of `warn`, with the place of the call."""
    for path, module in source_modules():
        for node in ast.walk(module):
            if isinstance(node, ast.Call) and getattr(node.func, "id", None) == "warn":
                yield node.args[0], f"{path}:{node.lineno}"


def test_the_table_has_exactly_the_codes_that_the_source_warns_with():
    calls = list(codes_in_the_source())
    assert [place for code, place in calls if not isinstance(code, ast.Constant)] == []
    assert {code.value for code, _ in calls} == set(WARNING_CODES)
    assert sum(map(len, WARNING_GROUPS.values())) == len(WARNING_CODES)


def test_the_route_lists_the_table(service):
    listed = service.client.get("/v1/warnings").json()["warnings"]
    concerns = {entry["code"]: entry["concerns"] for entry in listed}
    assert set(concerns) == set(WARNING_CODES)
    assert concerns["no_unit"] == ["size"]
