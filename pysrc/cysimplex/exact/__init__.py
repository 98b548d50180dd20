"""Solving in rational arithmetic."""
