"""Cutting planes, and their pool."""
