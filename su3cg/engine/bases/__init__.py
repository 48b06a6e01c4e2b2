"""The two bases of an irrep, behind one interface."""
