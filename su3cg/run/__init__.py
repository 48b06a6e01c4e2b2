"""Between the engine and the writers: what to compute, within which limits, from where, on what."""
