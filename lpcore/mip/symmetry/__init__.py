"""Permutations of the columns that leave a model as it is, and the fixings that they allow."""
