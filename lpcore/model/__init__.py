"""A model in memory, its edits, and its solutions."""
