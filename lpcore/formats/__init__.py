"""Scanners that turn the text of a model file into arrays."""
