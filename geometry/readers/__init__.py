"""Reading a duct's cross-section from a drawing, a solid or a table of points.

`ductwise/sections/importing.py` takes a file through these steps:

1. `formats/` recognises the file's format and turns its bytes into a `Sketch` (`sketch.py`): exact
   curves in the file's coordinates, each with its layer and line type.
2. `planar/` closes small gaps and cuts the curves wherever they meet. The result is a planar
   arrangement: vertices, edges, and the faces that the edges enclose.
3. `drafting/` recognises what is drawn but is no wall: dimensions, centre lines, hatching, the
   frame and the title block. Leaving those edges out merges the faces into cells.
4. `selection/` chooses the cells that are the flow passage, or refuses and lists the candidates.
   It returns the passage's outline and holes as exact curves, which become a `Polygon` section.

Points in the plane are complex numbers x + iy. Every step reports its assumptions with `warn`.
A threshold that names no source is our own choice.
"""
