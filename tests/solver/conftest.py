import pytest

SKELETON = "ductwise.fem.linalg.skeleton"


@pytest.fixture(params=["dense", "banded", "winding", "frontal"])
def each_factorisation(request, monkeypatch):
    monkeypatch.setattr(f"{SKELETON}.LARGEST_DENSE", 10_000 * (request.param == "dense"))
    monkeypatch.setattr(f"{SKELETON}.NARROW_BAND", 10_000 * (request.param == "banded"))
    monkeypatch.setattr(f"{SKELETON}.WIDEST_BAND", 10_000 * (request.param == "winding"))
