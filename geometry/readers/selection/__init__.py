"""Choosing which enclosed area of a drawing is the flow passage."""
