"""Full coefficients, and the coupled states of any number of factors."""
