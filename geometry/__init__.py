"""Cross-sections: named walls made of exact curves, their properties and their validity.

Points are complex numbers, x + iy.
"""
