"""Against NGSolve; tests/reference/README.md says how the cases were made."""

import pytest

import ductwise
from tests.solver.sections import assert_right, reference_cases


def cases(*groups):
    return pytest.mark.parametrize("case", reference_cases(*groups), ids=lambda case: case["name"])


def has_error_estimate(path):
    return path.startswith("exact.") and path.endswith(".Dh")


def pick(answer, path):
    """Return the member of an answer at a dotted path."""
    for key in path.split("."):
        answer = answer[int(key)] if key.isdigit() else getattr(answer, key)
    return answer


@cases("shapes", "hard", "irregular", "physics")
def test_default_tolerance(case):
    result = ductwise.solve(**case["request"])
    slack = 2 * case["uncertainty"]
    assert result.solver.converged
    assert case["expect"]
    for path, expected in case["expect"].items():
        if has_error_estimate(path):
            assert_right(pick(result, path.removesuffix(".Dh")), expected, 1e-6, slack)
        else:
            close = 1e-6 + slack if path.startswith("exact.") else 1e-7
            assert pick(result, path) == pytest.approx(expected, rel=close)


@pytest.mark.parametrize("tolerance", [1e-2, 1e-4, 1e-9])
@cases("shapes", "physics")
def test_other_tolerances(case, tolerance):
    result = ductwise.solve(**case["request"], tolerance=tolerance)
    paths = [path for path in case["expect"] if has_error_estimate(path)]
    assert paths
    for path in paths:
        number = pick(result, path.removesuffix(".Dh"))
        assert_right(number, case["expect"][path], tolerance, 2 * case["uncertainty"])


@cases("entrance")
def test_entrance(case):
    result = ductwise.entrance(**case["request"])
    assert result.solver.converged
    assert case["expect"]
    for path, expected in case["expect"].items():
        claimed = getattr(result, path.split(".")[0]).error
        assert pick(result, path) == pytest.approx(expected, rel=claimed + case["uncertainty"])
