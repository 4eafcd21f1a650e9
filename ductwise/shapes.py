"""Typed sections, such as `Rectangle(width=2, height=1)`; a plain dict does as well."""

from geometry.polygon import Vertex
from geometry.shapes import SHAPES

globals().update({shape.__name__: shape for shape in SHAPES.values()})
__all__ = ["SHAPES", "Vertex"]
__all__ += [shape.__name__ for shape in SHAPES.values()]
