"""Runner for the KNW benchmark study of the bi-objective minimum spanning tree problem."""
