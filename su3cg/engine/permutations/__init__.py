"""Identical factors: Young diagrams, characters and fractional parentage."""
