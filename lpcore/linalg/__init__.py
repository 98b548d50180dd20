"""Sparse vectors and matrices, and the basis factorization."""
