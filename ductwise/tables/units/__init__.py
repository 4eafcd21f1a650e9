"""Stage 5, units: the unit of each column of numbers, and the decimal mark of the table."""
