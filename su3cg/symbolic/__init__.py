"""Closed forms, from the engine's method carried out on polynomials."""
