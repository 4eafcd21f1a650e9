"""Drafting conventions: telling dimensions, frames and title blocks from the part itself.

Exports often *explode* annotation into plain lines, which then look like walls. The rules here
recognise it by how its lines meet. They are heuristics of our own, and can be wrong, so
`selection/warnings.py` tells the user what was left out.

- `connectivity.py` says which strokes close an outline, and which stand alone or dangle.
- `annotation.py` uses that to find hatching, centre lines and leaders. It takes arrowheads,
  extension lines and dimension lines from `dimensions.py`.
- `enclosures.py` leaves those strokes out of the planar arrangement, and gives the *cells*: the
  areas that the remaining walls enclose.
- `frames.py` finds the cells that belong to the sheet: the frame, title block and lettering.

`layers.py` comes before them all. It sets aside what a layer's name or a dashed line type marks
as annotation.
"""
