import pytest

SKELETON = "ductwise.fem.linalg.skeleton"


@pytest.fixture(params=["dense", "banded", "winding", "frontal"])
def each_factorisation(request, monkeypatch):
    """Force each factorisation in turn, by raising its limit and setting the others to zero."""
    limits = {"dense": "LARGEST_DENSE", "banded": "NARROW_BAND", "winding": "WIDEST_BAND"}
    for method, limit in limits.items():
        monkeypatch.setattr(f"{SKELETON}.{limit}", 10_000 if method == request.param else 0)
