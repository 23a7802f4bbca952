"""The method for any number of objectives: zones of missing points, closed by listing trees."""
