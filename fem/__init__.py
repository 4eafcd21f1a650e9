"""Spectral (hp) finite elements on one cross-section; everything here is dimensionless."""
