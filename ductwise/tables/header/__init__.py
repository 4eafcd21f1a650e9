"""Stage 2, header: which grid holds the table, and how it is headed. See `layout.find_layout`."""
