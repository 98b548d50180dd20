"""What a solution means: duality, sensitivity, conflicts, and the method made visible."""
