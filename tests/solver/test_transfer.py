"""Fields carried between meshes, and polynomials on a line, against closed forms."""

import numpy as np
import pytest
from pytest import approx

from ductwise import shapes
from ductwise.fem.adaptive.march_mesh import layered_mesh
from ductwise.fem.duct import Duct
from ductwise.fem.elements.line import GROWTH, Feature, LineSpace, graded_edges
from ductwise.fem.elements.sampling import lattice
from ductwise.fem.elements.space import Space
from ductwise.fem.elements.transfer import Transfer


def lattice_points(space):
    points = np.empty(space.size, complex)
    points[space.dofs] = space.mesh.frames(lattice(space.order)[0])[0]
    return points


@pytest.mark.parametrize(
    "shape",
    [
        shapes.Circle(diameter=1),
        shapes.Rectangle(width=1, height=5),
        shapes.Annulus(outer_diameter=1, inner_diameter=0.6),
    ],
)
def test_a_field_on_a_sector_is_carried_to_another_mesh_of_the_whole(shape):
    duct = Duct.of(shape.build())
    sector = duct.smallest_sector(1e-3)
    source = Space(layered_mesh(sector, 0.003)[0], 6)
    target = Space(layered_mesh(duct, 0.02)[0], 3)
    centre = duct.section.moments.first / duct.section.moments.area
    field = Transfer(source, source).fields_through(abs(lattice_points(source) - centre) ** 2)
    carried = Transfer(source, target, sector.fold).sample(field)
    assert sector.share < 1
    assert carried == approx(abs(lattice_points(target) - centre) ** 2, abs=3e-4)


@pytest.mark.parametrize("seed", range(5))
def test_graded_edges_meet_their_features_and_mirror_with_them(seed):
    random = np.random.default_rng(seed)
    features = [Feature(x, size) for x, size in random.uniform([0, 1e-4], [1, 0.01], (3, 2))]
    edges = graded_edges(1.0, features, 0.3)
    mirrored = graded_edges(1.0, [Feature(1 - x, size) for x, size in features], 0.3)
    assert 1 - mirrored[::-1] == approx(edges, abs=1e-12)
    for x, size in features:
        nearest = np.sort(abs(edges - x))
        assert nearest[0] < 0.1 * size and nearest[1] < GROWTH * size


def test_the_eigenmodes_of_a_steeply_graded_line_are_cosines():
    line = LineSpace(graded_edges(2.0, [Feature(0.7, 1e-6)], 0.25), 4)
    eigenvalues, modes = line.eigenmodes
    assert eigenvalues[:3] == approx((np.pi * np.arange(3) / 2) ** 2, rel=1e-6)
    assert abs(modes[:, 1]) == approx(abs(np.cos(np.pi * line.nodes / 2)), abs=1e-5)
    assert line.mean_weights(0.3, 1.1) @ line.nodes**3 == approx((1.1**4 - 0.3**4) / 4 / 0.8)
