"""Sparse LDL' of symmetric quasi-definite matrices: ordering, supernodes and solves."""
