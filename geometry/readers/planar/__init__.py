"""Plane geometry on many curves at once: where they meet, and which faces they enclose.

Nothing here tells walls from annotation. In the order of the work:

- `gaps.py` joins strokes end to end and drops duplicates, with the help of `gap_closing.py`.
- `crossings.py` and `spline_crossings.py` find where the curves intersect.
- `noding.py` cuts the curves there into edges, which meet only at vertices.
- `arrangement.py` links the edges into faces, and finds the face that a point is in.
- `loops.py` turns the boundary of a set of faces back into exact curves.

`fills.py` uses all these to unite filled shapes and to clip strokes. The shared tools are
`chords.py` (many curves as arrays), `curve_parts.py` (parts of one curve) and `graphs.py`.
`line_fitting.py` stands apart: it fits straight lines to noisy points.

Everything is numbered, and properties are NumPy arrays indexed by those numbers. A *mask* is such
an array of booleans. `half_edges.py` turns the numbers of edges and half-edges into each other.
"""
