"""Stage 1, source: from a file to grids of cells. `files.open_grids` is the way in."""
