"""The weak forms of fully developed flow. u is the trial and v the test function.

`skfem_engine.py` assembles them with scikit-fem. `Space` computes the same integrals faster, and
a test holds it to these forms, matrix by matrix.
"""

from typing import Any

from skfem import BilinearForm, LinearForm
from skfem.helpers import dot, grad


@BilinearForm
def diffusion(u: Any, v: Any, _: Any) -> Any:
    """−∇²u, of momentum and of heat alike."""
    return dot(grad(u), grad(v))


@BilinearForm
def convection(u: Any, v: Any, w: Any) -> Any:
    """The heat that the flow carries along the channel: the right side of the T problem."""
    return w.velocity * u * v


@BilinearForm
def wall_slip(u: Any, v: Any, w: Any) -> Any:
    """On walls, u + length·∂u/∂n = 0: a slip of the velocity, or a jump of the temperature."""
    return u * v / w.length


@LinearForm
def diffusion_of(v: Any, w: Any) -> Any:
    """Diffusion of a known field, for a residual."""
    return dot(grad(w.field), grad(v))


@LinearForm
def uniform(v: Any, _: Any) -> Any:
    """The pressure gradient; on walls, the flux of H2."""
    return v


@LinearForm
def heat_uptake(v: Any, w: Any) -> Any:
    """Under H1 and H2 the fluid takes up heat in proportion to its velocity."""
    return w.velocity * v


@LinearForm
def dissipation(v: Any, w: Any) -> Any:
    """The heat of friction."""
    return dot(grad(w.velocity), grad(w.velocity)) * v
