"""Sets of points: dominance, hypervolume, subsets, bounds and the shipped exact fronts."""
