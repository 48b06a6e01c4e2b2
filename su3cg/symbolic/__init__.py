"""Closed forms in symbolic labels: the engine's method, carried out on polynomials with SymPy."""
