# The paper's study: 165 instances x 3 algorithms x 30 seeds = 14,850 runs.
seeds: 30
evals: 1e6
algorithms:
  tma: {}
  tlp: {}
  nsga2: {}
