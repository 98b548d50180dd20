"""Problems in rational numbers, and the exact checks that `verify` and the exact solver share."""
