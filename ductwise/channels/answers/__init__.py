"""Builds the answers of `channel` and `conjugate` from a solved channel."""
