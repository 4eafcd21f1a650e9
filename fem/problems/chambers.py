"""Finds out whether a section has several chambers that cool about equally slowly.

Nu_T follows the chamber that cools slowest. Where two compete, it has a kink as a function of the
geometry, and its derivatives hold only for very small changes. The test is our own rule.
"""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from ductwise.fem.arrays import Reals
from ductwise.fem.duct import Duct
from ductwise.fem.elements.space import Space

# Chambers are parted where the field falls below this fraction of its peak.
NECK_LEVEL = 0.5
# Chambers compete if the field reaches this fraction of its peak in each.
RIVAL_LEVEL = 0.9


def has_rival_chambers(duct: Duct, space: Space, field: Reals) -> bool:
    """Return whether chambers compete, by the H1 `field`, which is high where T decays slowly."""
    count, mesh = space.element_count, space.mesh
    facet_peaks = (field @ space.reference.facet_values.T).reshape(count, 3, -1).max(axis=2)
    peaks = np.maximum(space.values(field).max(axis=1), facet_peaks.max(axis=1))
    # A chamber is a connected part of the graph that links each element to its high facets.
    elements, sides = np.nonzero(facet_peaks > NECK_LEVEL * peaks.max())
    facet_nodes = count + mesh.facets[elements, sides]
    links = coo_array((np.ones(len(elements)), (elements, facet_nodes)), shape=(4 * count,) * 2)
    chamber_of_element = connected_components(links, directed=False)[1][:count]
    rivals = np.unique(chamber_of_element[peaks > RIVAL_LEVEL * peaks.max()])
    if len(rivals) > 1:
        return True
    # In a sector, a chamber that does not reach every mirror line has its own image for a rival.
    line_of_edge, reflections = duct.mirror_lines()
    edges = mesh.facet_edges[elements, sides][chamber_of_element[elements] == rivals[0]]
    lines_reached = set(line_of_edge[edges[edges >= 0]].tolist()) - {-1}
    return len(lines_reached) < len(reflections)
