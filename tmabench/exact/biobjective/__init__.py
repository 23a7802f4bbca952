"""The method that is tuned for two objectives: one facet of the hull at a time."""
