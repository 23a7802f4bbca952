"""General twins of those parts of the operators that are tuned for two objectives."""
