"""`verify`, and the exact checks that it shares with the exact solver."""
