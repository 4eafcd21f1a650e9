"""The weak forms of fully developed flow, from which each problem's equation is put together.

u is the trial function, v the test function, and w holds the known coefficients.

`skfem_engine.py` assembles them with scikit-fem. `Space` computes the same integrals faster, and
a test holds it to these forms, matrix by matrix.
"""

from typing import Any

from skfem import BilinearForm, LinearForm
from skfem.helpers import dot, grad


@BilinearForm
def diffusion(u: Any, v: Any, _: Any) -> Any:
    """∫ ∇u·∇v is the weak form of −∇²u, for momentum and for heat alike."""
    return dot(grad(u), grad(v))


@BilinearForm
def convection(u: Any, v: Any, w: Any) -> Any:
    """∫ velocity·u·v is the heat carried along the channel: the right side of the T problem."""
    return w.velocity * u * v


@BilinearForm
def wall_slip(u: Any, v: Any, w: Any) -> Any:
    """∮ u·v/length imposes u + length·∂u/∂n = 0: a velocity slip, or a temperature jump."""
    return u * v / w.length


@LinearForm
def diffusion_of(v: Any, w: Any) -> Any:
    """∫ ∇field·∇v is the diffusion of a known field, which a residual needs."""
    return dot(grad(w.field), grad(v))


@LinearForm
def uniform(v: Any, _: Any) -> Any:
    """∫ v is the load of the pressure gradient, and ∮ v that of the uniform wall flux of H2."""
    return v


@LinearForm
def heat_uptake(v: Any, w: Any) -> Any:
    """∫ velocity·v is the heat that the fluid takes up under H1 and H2."""
    return w.velocity * v


@LinearForm
def dissipation(v: Any, w: Any) -> Any:
    """∫ |∇velocity|²·v is the heat of viscous dissipation."""
    return dot(grad(w.velocity), grad(w.velocity)) * v
