"""Problems, results and options, as plain data."""
