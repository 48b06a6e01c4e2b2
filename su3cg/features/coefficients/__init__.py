"""Coupling coefficients of two irreps: `table`, `scan`, `reduced`, `cg`, `formula`, `verify`."""
