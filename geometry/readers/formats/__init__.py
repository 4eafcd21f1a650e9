"""One reader for each file format. Each turns bytes into a `Sketch` of exact curves.

`registry.py` recognises the format, and imports only the reader that is needed.

- DXF: `dxf.py` leads. `dxf_records.py` parses the tags that `dxf_codes.py` names, `dxf_blocks.py`
  expands the blocks, `dxf_entities.py`, `dxf_polylines.py` and `nurbs.py` give each entity's
  curves in space, `dxf_dimensions.py` reads scales, and `dxf_outlines.py` flattens the curves.
- SVG: `svg.py` leads. `svg_document.py` parses the XML and its styles, `svg_shapes.py` walks the
  tree, `svg_paths.py` gives each shape's curves, and `svg_page.py` finds the unit and background.
- Solids: `step.py` and `stl.py` each supply a way to slice. `solids.py` makes the cut, across the
  axis that `extrusion.py` finds.
- `gis.py` reads WKT and GeoJSON, and `points.py` with `point_loops.py` reads tables of points.

A reader raises `InputError` to refuse a file. Any other exception is reported as a damaged file,
with its text as the reason.
"""
