"""Stage 3, rows: which rows are data, and under which header. See `classify.classify_rows`."""
