"""The sequence of phases that solves a linear program."""
