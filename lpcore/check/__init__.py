"""The proof checker, which uses no factors and no scaled model."""
