"""Sets of points: dominance, hypervolume, subsets, optima, bounds and the shipped exact fronts."""
