"""The operators inside one irrep: generators, tensors and the Weyl group."""
