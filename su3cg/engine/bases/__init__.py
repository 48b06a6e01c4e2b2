"""The two bases of an irrep. Each owns all in which it differs from the other."""
