"""A marched velocity and conductivity, as a few fixed fields whose amplitudes change along x.

    u = u₀ + Σ aᵣ(x)·uᵣ,    cross flow = Σ aᵣ′(x)·∇φᵣ,    k/k_bulk = 1 + Σ bᵣ(x)·kᵣ

u₀ is the developed velocity, and −∇²φᵣ = uᵣ. The fields come from a singular value decomposition of
the march's stations. The φᵣ are solved on the cell's own mesh, so that heat is conserved exactly.
"""

from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline

from ductwise.fem.adaptive.march import MarchSolution
from ductwise.fem.arrays import Reals
from ductwise.fem.elements.transfer import Transfer
from ductwise.fem.plate.cross_section import CrossSection
from ductwise.fem.problems.transport import TransportCoefficients

# A field is left out if it changes u/ū or k/k_bulk by less than this, as a root mean square over
# the points and the stations.
NEGLIGIBLE_MODE = 2e-3


class _Expansion(NamedTuple):
    """Some fields, and how their amplitudes change along a march."""

    fields: Reals
    """(modes, E, q): the values at the fluid's quadrature points."""
    spline: CubicSpline | None = None
    """The amplitudes against ln x⁺; None if there are no fields."""

    def amplitudes(self, x_plus: Reals) -> Reals:
        """Return 1 for the plain mode and then the fields' amplitudes, (modes + 1, positions)."""
        plain = np.ones((1, len(x_plus)))
        if self.spline is None:
            return plain
        first, last = np.exp(self.spline.x[[0, -1]])
        return np.vstack([plain, self.spline(np.log(np.clip(x_plus, first, last))).T])


class FlowModes:
    """The entries of the fluid's matrices for each mode, of which the first is the plain one."""

    def __init__(self, section: CrossSection, march: MarchSolution | None) -> None:
        self.march = march
        fluid = section.fluid
        velocity = conductivity = _Expansion(np.zeros((0, *fluid.weights.shape)))
        if march:
            transfer = Transfer(march.transport.space, fluid.space, march.duct.fold)
            velocity = _expand(march, transfer, _sampled(march, transfer, "velocity_excess"))
            if march.setup.varying_properties:
                conductivity = _expand(march, transfer, _conductivity_excess(march, transfer))
        self.velocity_amplitudes = velocity.amplitudes
        """Takes positions x⁺, and gives the factors of `convection`."""
        self.conductivity_amplitudes = conductivity.amplitudes
        """The same for `conduction`."""

        def entries(
            storage: Reals | float, conductivity: Reals | float, drift: Reals | float
        ) -> Reals:
            return fluid.matrix(TransportCoefficients(storage, conductivity, drift))

        # On this mesh a mode may carry a little flow, which is taken back from the developed one.
        excess = velocity.fields / fluid.area
        excess -= np.multiply.outer((excess * fluid.weights).sum(axis=(1, 2)), section.velocity)
        self.convection = np.array([entries(u, 0.0, 0.0) for u in (section.velocity, *excess)])
        """∫ uᵣ·T·v, for velocities whose sum has an integral of 1."""
        self.cross_flow = [entries(0.0, 0.0, fluid.cross_flow(u)) for u in excess]
        """∫ (∇φᵣ·∇T)·v, for all modes but the first."""
        self.conduction = [entries(0.0, k, 0.0) for k in (1.0, *conductivity.fields)]
        """∫ kᵣ·∇T·∇v."""


def _sampled(march: MarchSolution, transfer: Transfer, name: str) -> Reals:
    """Return the named field of each station at the cell's points, (stations, points)."""
    return np.array([transfer.sample(field[march.transport.dofs]) for field in march.column(name)])


def _conductivity_excess(march: MarchSolution, transfer: Transfer) -> Reals:
    """Return k/k_bulk − 1. How k_bulk itself changes along the channel is the coolant's to say."""
    variation = march.setup.varying_properties
    assert variation
    _, conductivity = variation.properties(_sampled(march, transfer, "temperature_rise"))
    return conductivity / march.column("conductivity")[:, None] - 1


def _expand(march: MarchSolution, transfer: Transfer, samples: Reals) -> _Expansion:
    """Find the fields that make up these samples, (stations, points)."""
    squares, amplitudes = np.linalg.eigh(samples @ samples.T)
    amplitudes = amplitudes[:, squares > NEGLIGIBLE_MODE**2 * samples.size]
    fields = transfer.fields_through(amplitudes.T @ samples) @ transfer.target.reference.values
    return _Expansion(fields, CubicSpline(np.log(march.x), amplitudes) if len(fields) else None)
