"""The display fields against the tube's closed forms (Shah and London, 1978)."""

import meshio
import numpy as np
import pytest

import ductwise
from tests.solver.sections import CIRCLE, ELL, polygon, rectangle, rod


def test_tube():
    fields = ductwise.solve({**CIRCLE, "diameter": 2}, fields=True).fields
    r2 = np.square(fields.points).sum(axis=1)
    assert r2.max() == pytest.approx(1, abs=1e-9)
    assert fields.velocity == pytest.approx(2 * (1 - r2), abs=1e-4)
    heated = 1 - 6 / 11 * (3 - 4 * r2 + r2**2)
    assert fields.temperature_H1 == pytest.approx(heated, abs=1e-4)
    assert fields.temperature_H2 == pytest.approx(heated, abs=1e-4)
    (wall,) = fields.walls
    for profile in (wall.shear_stress, wall.heat_flux_H1, wall.heat_flux_T, wall.temperature_H2):
        assert profile == pytest.approx(np.ones(len(wall.points)), abs=3e-3)


def test_a_jump_parts_the_fluid_from_the_wall():
    result = ductwise.solve(CIRCLE, slip={"jump_length": 0.1}, fields=True)
    at_wall = 1 - 0.1 * result.exact.Nu_H1.Dh
    assert max(result.fields.temperature_H1) == pytest.approx(at_wall, abs=1e-4)
    assert max(result.fields.temperature_H2) == pytest.approx(at_wall, abs=1e-4)


def test_walls_keep_their_names_and_places():
    """The first point lies inside a straight wall, whose edges the solver joins."""
    section = polygon([[1, 0], *ELL[1:], ELL[0]][::-1], rod(0.5, 0.5, 0.2))
    result = ductwise.solve(section, adiabatic=["edge3"], fields=True)
    fields = result.fields
    assert sorted(wall.name for wall in fields.walls) == sorted(result.geometry.walls)
    for wall in fields.walls:
        assert wall.heated == (wall.name != "edge3") == (max(wall.heat_flux_H1) > 0)
        if wall.name != "hole0":
            start, end = np.array(wall.outline)
            along = np.outer(wall.distance, (end - start) / np.linalg.norm(end - start))
            assert wall.points == pytest.approx(start + along, abs=1e-9)
    a, b, c = np.array(fields.points).view(complex)[fields.triangles, 0].T
    areas = ((b - a).conjugate() * (c - a)).imag / 2
    assert areas.min() > 0
    assert areas.sum() == pytest.approx(result.geometry.area, rel=1e-3)


def test_vtu(tmp_path):
    result = ductwise.solve(rectangle(2))
    assert result.fields is None
    result.write_vtu(tmp_path / "duct.vtu")
    mesh = meshio.read(tmp_path / "duct.vtu")
    assert mesh.point_data["velocity"].max() == pytest.approx(1.9918, rel=3e-3)
    assert set(mesh.point_data) == {"velocity", "temperature_H1", "temperature_H2", "temperature_T"}
