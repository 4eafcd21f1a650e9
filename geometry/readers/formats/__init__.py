"""One reader for each file format. Each turns bytes into a `Sketch` of exact curves."""
