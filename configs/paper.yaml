# The paper's study: 165 instances x 3 algorithms x 30 seeds = 14,850 runs.
classes: [corr, anticorr, conc]
sizes: [50, 100, 200, 300, 400, 500, 600, 700, 800, 900, 1000]
ids: [1, 2, 3, 4, 5]
seeds: 30
evals: 1e6
algorithms:
  tma: {}
  tlp: {}
  nsga2: {}
