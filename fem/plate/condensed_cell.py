"""A cell as a link of the chain: what it passes to its neighbours, and what follows from that.

The vector between two cells has the heat that flows toward +y in each side mode at each node along
x. Its equations say that both cells have the same temperatures under those modes. Two more entries
carry the coolant across a pass: its inlet temperature, and the sum of the outlet temperatures so
far, over the number of channels. Their equations come from the cell on the left.
"""

from functools import cached_property

import numpy as np

from ductwise.fem.arrays import Indices, Reals
from ductwise.fem.plate.cell import CellProblem
from ductwise.fem.plate.chain import Block

# These are the places of the coolant's entries in a vector between two cells, counted from its end.
INLET, MIXED_OUTLET = -2, -1
COOLANT_ENTRIES = 2


class CondensedCell:
    """One kind of cell, solved for each side mode, for its inlet, and for each of its heatings.

    `heatings` are loads (nodes, fields, runs), with the nodes toward +x. `problem` has its nodes
    along the flow, which `is_reversed` if that runs toward −x.
    """

    def __init__(
        self, problem: CellProblem, is_reversed: bool, heatings: Reals, channels_per_pass: int
    ) -> None:
        self.problem = problem
        self.toward_x = slice(None, None, -1 if is_reversed else 1)
        """Takes nodes along the flow to nodes toward +x, and back."""
        self._channels_per_pass = channels_per_pass
        self._sides = problem.reduced.side_loads
        nodes, fields, _ = heatings.shape
        self._fluxes = nodes * self._sides.shape[2]
        self._size = self._fluxes + COOLANT_ENTRIES

        loads = np.zeros((nodes, fields, 2 * self._size + heatings.shape[2]))
        for side, start in zip(self._sides, (0, self._size), strict=True):
            for node in range(nodes):
                first = start + node * side.shape[1]
                loads[node, :, first : first + side.shape[1]] = side
        loads[:, :, 2 * self._size :] = heatings
        loads = loads[self.toward_x]
        loads[0, :, self._size + INLET] = problem.coolant.capacity_rate * problem.bulk[0]
        self._responses = problem.solve(loads)
        """(nodes along the flow, fields, columns): for [u_left, u_right], then for the heatings."""
        self._shares = self._shares_of(self._responses)

    def _shares_of(self, responses: Reals) -> Reals:
        """Return what these temperatures add to the equations at the cell's two sides."""
        size, cases = self._size, responses.shape[2]
        shares = np.zeros((2, size, cases))
        for share, side in zip(shares, self._sides, strict=True):
            share[: self._fluxes] = (side.T @ responses)[self.toward_x].reshape(-1, cases)
        shares[1, MIXED_OUTLET] = -self.problem.bulk[-1] @ responses[-1] / self._channels_per_pass
        return shares.reshape(2 * size, cases)

    @cached_property
    def block(self) -> Block:
        """The cell within a pass, where it hands on the inlet temperature and the running sum."""
        size = self._size
        matrix = self._shares[:, : 2 * size].copy()
        for entry in (INLET, MIXED_OUTLET):
            matrix[entry, entry] += 1
            matrix[entry, size + entry] -= 1
        return Block(matrix)

    @cached_property
    def block_behind_turn(self) -> Block:
        """The first cell of a later pass, whose inlet is the last pass's mixed outlet."""
        size = self._size
        matrix = self.block.matrix.copy()
        matrix[:, size + MIXED_OUTLET] = matrix[:, size + INLET]
        matrix[:, size + INLET] = 0
        return Block(matrix)

    def offset(self, run: int) -> Reals:
        """Return the offset of either block under one of the heatings."""
        return self._shares[:, 2 * self._size + run]

    def amplitudes(self, vectors: Reals, runs: Indices) -> Reals:
        """Return T, (cells, nodes along the flow, fields), from each cell's vectors and heating."""
        size = self._size
        nodes, fields, columns = self._responses.shape
        causes = np.zeros((len(vectors), columns))
        causes[:, : 2 * size] = vectors
        # On its right, a cell has its own inlet temperature also where it lies behind a turn.
        causes[:, size + INLET] = vectors[:, INLET]
        causes[np.arange(len(runs)), 2 * size + runs] = 1
        return (causes @ self._responses.reshape(-1, columns).T).reshape(-1, nodes, fields)
