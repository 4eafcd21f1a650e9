"""The meshes of a plate: across a cell, along the channels, and in the margins.

All cells share one mesh, so it is fine wherever any of them has the edge of a source. The sizes in
this module are our own rules. What they miss shows when two orders are compared.
"""

import math

import numpy as np

from ductwise.fem.arrays import Reals
from ductwise.fem.elements.line import Feature, graded_edges
from ductwise.fem.mesh.cell import CellMesh, mesh_cell
from ductwise.fem.mesh.wall_layers import first_depth
from ductwise.fem.plate.coolant import Coolant
from ductwise.fem.plate.layout import ROUND_OFF, Patch, PlateLayout, Span
from ductwise.geometry.cells import HEATED, LEFT, RIGHT, TOP, Cell

# These are shares of the length: the elements at an inlet and at an outlet, and the longest.
INLET_ELEMENT = 0.025
OUTLET_ELEMENT = 0.08
LONGEST_ELEMENT = 0.5
# The elements at a source's edges are at most these shares of its length, and of its width.
EDGE_ELEMENT_ALONG = 0.25
EDGE_ELEMENT_ACROSS = 0.12
# The mesh resolves the thermal boundary layer at this share of the shortest source's length, but no
# nearer than this x*.
RESOLVED_FRACTION = 0.02
NEAREST_RESOLVED = 1e-8
# One channel alone is cheap, and reports its heat flux and Nu, which are singular at the inlet. It
# has this element there. Its resolved x* is smaller by the second number, and at most the third.
SINGLE_INLET_ELEMENT = 2e-4
SINGLE_REFINEMENT = 0.2
SINGLE_RESOLVED = 1e-5
# Behind the edge of a source a new boundary layer starts, whose Nu is taken to be this.
EDGE_NUSSELT = 20.0
# These are shares of the floor's thickness: a margin's elements beside the cell, and the cell's
# elements at the step up from a low margin.
MARGIN_ELEMENT = 0.12
STEP_ELEMENT = 0.12


class PlateMeshes:
    """The meshes that suit one layout, and a coolant like this one."""

    def __init__(self, cell: Cell, layout: PlateLayout, coolant: Coolant) -> None:
        self._cell = cell
        self._layout = layout
        moments = cell.channel.moments
        diameter = 4 * moments.area / moments.length
        self._smoothing_length = math.inf
        if cell.box:
            # The floor is a fin, which rounds a step in its heating off over this length.
            film = max(EDGE_NUSSELT / diameter, float(coolant.stages[0].film(np.ones(1))[0]))
            floor = cell.box.floor
            self._smoothing_length = floor + math.sqrt(coolant.solid_conductivity * floor / film)

        self.shortest_source = min(patch.along.size for patch in layout.patches)
        self.along: Reals = self._edges_along()
        """The ends of the elements along the channels."""
        depth = math.inf
        if coolant.turbulent_share < 1:
            x_star = RESOLVED_FRACTION * coolant.x_star * self.shortest_source / layout.length
            if not layout.has_side_flux:
                x_star = min(x_star * SINGLE_REFINEMENT, SINGLE_RESOLVED)
            depth = first_depth(diameter, max(x_star, NEAREST_RESOLVED))
        self.cell: CellMesh = mesh_cell(self._with_vertices(), depth)

    def _features(self, span: Span, whole: Span, largest: float) -> list[Feature]:
        """Return the edges of a source, unless it covers the plate in this direction."""
        if span.size > whole.size * (1 - ROUND_OFF):
            return []
        size = min(largest, self._smoothing_length)
        return [Feature(edge, size) for edge in span]

    def _features_across(self, patch: Patch) -> list[Feature]:
        return self._features(
            patch.across, self._layout.whole_width, EDGE_ELEMENT_ACROSS * patch.across.size
        )

    def _edges_along(self) -> Reals:
        layout = self._layout
        length = layout.length
        inlet = INLET_ELEMENT if layout.has_side_flux else SINGLE_INLET_ELEMENT
        far_end = inlet if layout.passes > 1 else OUTLET_ELEMENT
        features = [Feature(0.0, inlet * length), Feature(length, far_end * length)]
        for patch in layout.patches:
            # Round the end of a narrow strip, the temperature changes within the strip's width.
            largest = min(EDGE_ELEMENT_ALONG * patch.along.size, patch.across.size)
            features += self._features(patch.along, Span(0.0, length), largest)
        return graded_edges(length, features, LONGEST_ELEMENT * length)

    def _with_vertices(self) -> Cell:
        """Return the cell with vertices at the floor's height, and round the sources' edges."""
        box = self._cell.box
        if box is None or not self._layout.has_side_flux:
            return self._cell
        heights = [box.floor]
        if self._layout.margin_width and not self._layout.has_full_margins:
            # The heat flux is singular at the step from a low margin up to the fin.
            near = STEP_ELEMENT * min(box.floor, box.height - box.floor)
            heights += [box.floor - near, box.floor + near]
        cuts: dict[str, list[float]] = {LEFT: heights, RIGHT: heights}
        for face, wall in (("bottom", HEATED), ("top", TOP)):
            features = [
                Feature(edge.position % box.pitch + image * box.pitch, edge.size)
                for patch in self._layout.patches
                if patch.face == face
                for edge in self._features_across(patch)
                if edge.size < box.pitch / 2
                for image in (-1, 0, 1)
            ]
            cuts[wall] = graded_edges(box.pitch, features, box.pitch)[1:-1].tolist()
        return self._cell.with_vertices(cuts)

    @property
    def margin_height(self) -> float:
        box = self._cell.box
        assert box, "only flat cells have margins"
        return box.height if self._layout.has_full_margins else box.floor

    def in_margin(self, is_left: bool) -> tuple[Reals, Reals]:
        """Return the ends of a margin's elements outward from the cell, and up from the face."""
        layout = self._layout
        box = self._cell.box
        assert box, "only flat cells have margins"
        height = self.margin_height
        at_side = MARGIN_ELEMENT * box.floor
        outward = [Feature(0.0, at_side)]
        upward = [Feature(box.floor, at_side)]
        for patch in layout.patches:
            for position, size in self._features_across(patch):
                distance = -position if is_left else position - layout.cooled_width
                outward.append(Feature(distance, size))
                upward.append(Feature(0.0 if patch.face == "bottom" else height, size))
        width = layout.margin_width
        return graded_edges(width, outward, width), graded_edges(height, upward, height)
