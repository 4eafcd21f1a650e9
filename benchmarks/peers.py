"""fRe, Nu_H1, Nu_H2 and Nu_T of a straight-sided polygon, by plain quadratic elements.

This is the simple approach that the speed benchmark compares the solver with.
"""

from collections.abc import Callable

import numpy as np
from scipy.linalg import eigh

LinearMap = Callable[[np.ndarray], np.ndarray]


def _numbers(
    area_load: np.ndarray,
    wall_load: np.ndarray,
    one: np.ndarray,
    solve_fixed: LinearMap,
    solve_insulated: LinearMap,
    mass_of: Callable[[np.ndarray], LinearMap],
) -> list[float]:
    """Return fRe, Nu_H1, Nu_H2 and Nu_T, from the loads ∫ v and ∮ v and the field that is 1.

    The two solvers invert −∇² with the walls fixed at zero and with them insulated. `mass_of` takes
    the velocity u, and gives the product with the matrix ∫ u·φ·v.
    """
    area, perimeter = area_load @ one, wall_load @ one
    diameter = 4 * area / perimeter
    flow = solve_fixed(area_load)
    mean = flow @ area_load / area
    mass = mass_of(flow / mean)
    h1_load = mass(one) / area
    h1 = solve_fixed(h1_load)
    h2_load = wall_load / perimeter - h1_load
    differences = (
        h1 @ h1_load,
        solve_insulated(h2_load) @ h2_load,
        _inverse_of_lowest_eigenvalue(solve_fixed, mass, h1) / area,
    )
    return [diameter**2 / (2 * mean), *(diameter / (perimeter * d) for d in differences)]


def _inverse_of_lowest_eigenvalue(inverse: LinearMap, mass: LinearMap, field: np.ndarray) -> float:
    """Return 1/μ of −∇²φ = μ·u·φ, by Rayleigh–Ritz on the Krylov space of a starting field."""
    vectors, loads, images = [], [], []
    estimate = 0.0
    for _ in range(40):
        for known, load in zip(vectors, loads, strict=True):
            field = field - known * (load @ field)
        load = mass(field)
        norm = np.sqrt(field @ load)
        vectors.append(field / norm)
        loads.append(load / norm)
        field = inverse(loads[-1])
        images.append(field)
        before = estimate
        estimate = eigh(np.array(loads) @ np.transpose(images), eigvals_only=True)[-1]
        if estimate - before < 1e-9 * estimate:
            break
    return estimate


def quadratic_elements(points: np.ndarray, refinements: int) -> list[float]:
    """Return the four numbers by scikit-fem alone, on a uniformly refined mesh of the polygon."""
    import shapely
    import skfem
    from scipy.sparse.linalg import splu
    from skfem.models import laplace, unit_load

    from ductwise.fem.problems.forms import convection

    triangles = shapely.constrained_delaunay_triangles(shapely.Polygon(points))
    corners = shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3].reshape(-1, 2)
    vertices, numbers = np.unique(corners, axis=0, return_inverse=True)
    mesh = skfem.MeshTri(vertices.T.copy(), numbers.reshape(-1, 3).T.copy()).refined(refinements)
    basis = skfem.Basis(mesh, skfem.ElementTriP2(), intorder=6)
    stiffness = laplace.assemble(basis).tocsc()

    def inverse(fixed: np.ndarray) -> LinearMap:
        free = basis.complement_dofs(fixed)
        factor = splu(stiffness[free][:, free], "MMD_AT_PLUS_A", options={"SymmetricMode": True})
        return lambda load: np.bincount(free, factor.solve(load[free]), basis.N)

    return _numbers(
        unit_load.assemble(basis),
        unit_load.assemble(basis.boundary()),
        basis.ones(),
        inverse(basis.get_dofs().all()),
        inverse(np.array([0])),
        lambda velocity: convection.assemble(basis, velocity=velocity).dot,
    )
