"""Sparse LU factors: Markowitz elimination, solves, and Forrest-Tomlin updates."""
