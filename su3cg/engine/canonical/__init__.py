"""Reduced coefficients in the SU(2) x U(1) basis: blocks, their seeds, and lowering."""
