"""Plane geometry on many curves at once: where they cross, and which faces they enclose."""
