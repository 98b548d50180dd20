"""Seeded models that hurt solvers, solved in every way and judged by exact arithmetic."""
