"""Compiled kernels of cysimplex: arrays and indices in, arrays and status codes out."""
