"""Decisions under uncertainty: scenario trees, and two-stage programs by the L-shaped method."""
