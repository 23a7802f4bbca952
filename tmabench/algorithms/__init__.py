"""TMA, TLP, NSGA-II, their operators, and the registry that runs them."""
