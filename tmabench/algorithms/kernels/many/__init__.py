"""General twins of the structures that are tuned for two objectives, under the same names."""
