"""This package derives closed forms: it carries out the engine's method on polynomials."""
