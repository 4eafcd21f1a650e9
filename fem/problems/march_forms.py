"""The weak forms of flow that develops along the channel. `march.py` prints the equations.

A backward difference turns ∂f/∂x into a multiple of the new field f, less a known field. One step
of the momentum or the energy equation then has the form

    storage·f + ∇φ·∇f − ∇·(diffusivity·∇f) = density

where ∇φ is the flow across the section. In the forms, u is the trial function f, v the test
function, and w holds the coefficients. `Transport` computes the same integrals faster, and a test
holds it to these forms.
"""

from typing import Any

from skfem import BilinearForm, LinearForm
from skfem.helpers import dot, grad


@BilinearForm
def transport(u: Any, v: Any, w: Any) -> Any:
    """∫ (storage·u + ∇φ·∇u)·v + ∫ diffusivity·∇u·∇v is the left side of one step."""
    convection = w.storage * u + dot(grad(w.potential), grad(u))
    return convection * v + w.diffusivity * dot(grad(u), grad(v))


@BilinearForm
def upwind(u: Any, v: Any, w: Any) -> Any:
    """∫ upwinding·(∇φ·∇u)·(∇φ·∇v) adds diffusion along a cross flow too fast for the mesh."""
    return w.upwinding * dot(grad(w.potential), grad(u)) * dot(grad(w.potential), grad(v))


@LinearForm
def source(v: Any, w: Any) -> Any:
    """∫ density·v is the load of the earlier stations, of the pressure gradient, or of φ."""
    return w.density * v


@LinearForm
def friction_heat(v: Any, w: Any) -> Any:
    """∫ viscosity·|∇velocity|²·v is the heat of viscous dissipation."""
    return w.viscosity * dot(grad(w.velocity), grad(w.velocity)) * v
