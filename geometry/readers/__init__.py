"""Reading drawings and tables, one module for each format."""
