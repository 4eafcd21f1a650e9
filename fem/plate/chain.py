"""Solves a row of cells that are joined side to side, by static condensation.

Between two neighbours there is a vector u of unknowns, and as many equations, to which both add
their share. A `Block` is one cell or a run of them, reduced to the vectors at its two ends:

    its share of the equations at both ends = matrix·[u_left, u_right] + offset

The matrix does not depend on the heating. So equal runs share one, and doubling them condenses N
equal cells in about log₂ N steps.
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from ductwise.fem.arrays import Indices, Reals


@dataclass(frozen=True, eq=False)
class Block:
    matrix: Reals
    count: int = 1
    """The number of cells."""
    joint: "BlockJoint | None" = None
    """How it was put together; None for a single cell."""


class BlockJoint(NamedTuple):
    """What is kept of the elimination of the vector between two blocks."""

    left: Block
    right: Block
    inverse: Reals
    """The inverse of that vector's own matrix."""
    from_ends: Reals
    """The vector is −from_ends·[u_left, u_right] − inverse·(the two offsets at it)."""
    to_ends: Reals
    """What the vector adds to the equations at the outer ends."""


def _joined(left: Block, right: Block) -> Block:
    size = len(left.matrix) // 2
    first, second = slice(None, size), slice(size, None)
    inverse = np.asarray(np.linalg.inv(left.matrix[second, second] + right.matrix[first, first]))
    from_ends = inverse @ np.hstack([left.matrix[second, first], right.matrix[first, second]])
    to_ends = np.vstack([left.matrix[first, second], right.matrix[second, first]])
    matrix = to_ends @ -from_ends
    matrix[first, first] += left.matrix[first, first]
    matrix[second, second] += right.matrix[second, second]
    joint = BlockJoint(left, right, inverse, from_ends, to_ends)
    return Block(matrix, left.count + right.count, joint)


class BlockJoiner:
    """Joins blocks, and never the same two twice."""

    def __init__(self) -> None:
        self._joined = cache(_joined)

    def repeated(self, block: Block, count: int) -> Block:
        """Return so many copies of a block side by side."""
        if count == 1:
            return block
        half = self.repeated(block, count // 2)
        doubled = self._joined(half, half)
        return self._joined(doubled, block) if count % 2 else doubled

    def in_a_row(self, blocks: Sequence[Block]) -> Block:
        """Return these blocks side by side. Joining them in pairs finds a repeating pattern."""
        if len(blocks) == 1:
            return blocks[0]
        pairs = map(self._joined, blocks[::2], blocks[1::2])
        unpaired = blocks[-1:] if len(blocks) % 2 else []
        return self.in_a_row([*pairs, *unpaired])


class EndCondition(NamedTuple):
    """The equations at one end of the row: on_vector·u + on_share·(the row's share) = value."""

    on_vector: Reals
    on_share: Reals
    value: Reals


class LoadedChain:
    """A whole row under one heating.

    `load_changes` are the cells at which the heating changes. `offset_of` takes a single cell's
    block and the number of its run of equal heating, and gives that block's offset.
    """

    def __init__(
        self, row: Block, load_changes: Indices, offset_of: Callable[[Block, int], Reals]
    ) -> None:
        self._row = row
        self._size = len(row.matrix) // 2
        self._load_changes = load_changes
        self._offset_of = offset_of
        self._known: dict[Hashable, tuple[Reals, Reals]] = {}

    def _condensed(self, block: Block, first: int) -> tuple[Reals, Reals]:
        """Return the offset of a block that starts at the cell `first`, and its inner vector.

        The inner vector is that at the block's joint, while those at both ends are zero.
        """
        run, last_run = self._load_changes.searchsorted([first, first + block.count - 1], "right")
        # An evenly heated block has the same offset wherever it lies in its run.
        key = block, run, None if run == last_run else first
        if key in self._known:
            return self._known[key]
        size, joint = self._size, block.joint
        if joint is None:
            offset, inner = self._offset_of(block, int(run) - 1), np.zeros(0)
        else:
            left, _ = self._condensed(joint.left, first)
            right, _ = self._condensed(joint.right, first + joint.left.count)
            inner = -(joint.inverse @ (left[size:] + right[:size]))
            offset = np.concatenate([left[:size], right[size:]]) + joint.to_ends @ inner
        self._known[key] = offset, inner
        return offset, inner

    def solve(self, left: EndCondition, right: EndCondition, cells: Indices) -> Reals:
        """Return [u_left, u_right] of each of these cells, which are in ascending order."""
        size = self._size
        offset, _ = self._condensed(self._row, 0)
        matrix = np.empty_like(self._row.matrix)
        values = np.empty(2 * size)
        for end, rows in ((left, slice(None, size)), (right, slice(size, None))):
            matrix[rows] = end.on_share @ self._row.matrix[rows]
            matrix[rows, rows] += end.on_vector
            values[rows] = end.value - end.on_share @ offset[rows]
        ends = np.asarray(np.linalg.solve(matrix, values))
        return np.array(self._descend(self._row, 0, ends, cells))

    def _descend(self, block: Block, first: int, ends: Reals, cells: Indices) -> list[Reals]:
        """Return the vectors of the wanted cells within a block, given those at its ends."""
        joint, size = block.joint, self._size
        if not len(cells):
            return []
        if joint is None:
            return [ends]
        inner = self._condensed(block, first)[1] - joint.from_ends @ ends
        middle = first + joint.left.count
        split = cells.searchsorted(middle)
        return [
            *self._descend(joint.left, first, np.append(ends[:size], inner), cells[:split]),
            *self._descend(joint.right, middle, np.append(inner, ends[size:]), cells[split:]),
        ]
