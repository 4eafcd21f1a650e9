"""Stage 4, fields: which field each column holds. `assign.assign_fields` is the way in."""
