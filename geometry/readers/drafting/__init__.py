"""Drafting conventions: telling dimensions, frames and title blocks from the part itself."""
