"""The metal beside the outermost cell: a plain block, insulated except on that side.

In a block, the eigenmodes of the finite elements along each axis make conduction diagonal. So it is
solved mode by mode along x, for the heat that it gives to the cell through each side mode.
"""

from collections.abc import Sequence

import numpy as np

from ductwise.fem.arrays import Reals
from ductwise.fem.elements.line import LineSpace
from ductwise.fem.plate.layout import Face, Patch


class Margin:
    """One margin. Its y runs outward from the cell, and so do the spans of its `patches`.

    `side_loads` are the loads on `upward` of the side modes that it touches, (nodes, modes).
    """

    def __init__(
        self,
        along: LineSpace,
        outward: LineSpace,
        upward: LineSpace,
        conductivity: float,
        side_loads: Reals,
        patches: Sequence[Patch],
    ) -> None:
        self.outward = outward
        self.side_mode_count = side_loads.shape[1]
        self._along = along
        (x_rates, self._x_modes), (y_rates, self._y_modes), (z_rates, z_modes) = (
            line.eigenmodes for line in (along, outward, upward)
        )
        self._on_faces: dict[Face, Reals] = {"bottom": z_modes[0], "top": z_modes[-1]}
        # Below, the modes in y and z share one index, of which the first is the uniform one.
        self._stiffness = conductivity * np.add.outer(
            x_rates, np.add.outer(y_rates, z_rates).ravel()
        )
        self._side = np.kron(self._y_modes[0][:, None], z_modes.T @ side_loads)
        self._loads = np.zeros_like(self._stiffness)
        for patch in patches:
            by_x = along.mean_weights(*patch.along) @ self._x_modes
            by_y = outward.mean_weights(*patch.across) @ self._y_modes
            self._loads += patch.power * np.outer(by_x, np.outer(by_y, self._on_faces[patch.face]))
        self._response = self._respond_to_side()

    def _respond_to_side(self) -> Reals:
        """Solve each mode along x for the flux q into the cell, and the uniform temperature c.

            T_side = t − R·q + b·c,      stiffness₀·c = f₀ − b·q

        R and t are the side's temperatures under the fluxes and the loads, without the uniform
        mode, and b is that mode's own. It is kept apart since it has no stiffness where nothing
        changes along x. The columns of the result are for each T_side, and last for the loads.
        """
        count, modes = len(self._stiffness), self._side.shape[1]
        uniform, others = self._side[0], self._side[1:]
        compliance = others.T / self._stiffness[:, None, 1:]
        matrix = np.empty((count, modes + 1, modes + 1))
        matrix[:, :-1, :-1] = compliance @ others
        matrix[:, :-1, -1] = -uniform
        matrix[:, -1, :-1] = uniform
        matrix[:, -1, -1] = self._stiffness[:, 0]
        sources = np.zeros_like(matrix)
        sources[:, :-1, :-1] = -np.eye(modes)
        sources[:, :-1, -1] = np.matvec(compliance, self._loads[:, 1:])
        sources[:, -1, -1] = self._loads[:, 0]
        return np.linalg.solve(matrix, sources)

    def heat_given(self) -> tuple[Reals, Reals]:
        """Return S and g of the heat g − S·T_side that enters the cell.

        They go by node along x and then by side mode: (nodes, modes, nodes, modes), (nodes, modes).
        """
        to_nodes = self._along.mass @ self._x_modes
        fluxes = self._response[:, :-1]
        by_mode = -fluxes[:, :, None, :-1] * to_nodes.T[:, None, :, None]
        return np.tensordot(to_nodes, by_mode, 1), to_nodes @ fluxes[:, :, -1]

    def face_temperatures(self, face: Face, side_temperatures: Reals) -> Reals:
        """Return a face's temperatures, (outward nodes, nodes along), for T_side (nodes, modes)."""
        by_mode = self._x_modes.T @ self._along.mass @ side_temperatures
        solved = np.matvec(self._response[:, :, :-1], by_mode) + self._response[:, :, -1]
        amplitudes = self._loads - solved[:, :-1] @ self._side.T
        amplitudes[:, 1:] /= self._stiffness[:, 1:]
        amplitudes[:, 0] = solved[:, -1]
        on_face = amplitudes.reshape(len(amplitudes), self.outward.size, -1) @ self._on_faces[face]
        return np.asarray(self._y_modes @ on_face.T @ self._x_modes.T)
