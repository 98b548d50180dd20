"""Problems and progress, for people to read."""
