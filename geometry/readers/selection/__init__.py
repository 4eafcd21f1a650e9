"""Choosing which enclosed area of a drawing is the flow passage.

`choosing.py` is the way in, and calls the others:

- `regions.py` groups the drawing's cells into *regions*, which are the areas that may be fluid.
- `open_lines.py` finds outlines that were meant to close but do not, and `self_crossing.py` those
  that cross themselves. Either may be a reason to refuse.
- `passage.py` holds the result. `warnings.py` and `view_scale.py` say what was assumed for it.
- `listing.py` lists the candidates and the sheet's lines, so that the user can choose another.

A profilometer's trace encloses nothing until `groove.py` has cropped and closed it, with the help
of `levelling.py`. That step comes first, and only with the option `groove`.
"""
