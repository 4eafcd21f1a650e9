"""Chooses meshes and orders until each problem meets its tolerance.

There are two kinds of error estimate. Single numbers, as of developed flow and the Graetz modes,
are judged from one solution by `indicators.py`, and refined by `loop.py`. Whole curves, as of the
entrance, are judged by comparing two solutions: see `order_comparison.py` and `developing.py`.
Both kinds are estimates, and no strict bounds.
"""
