# The paper's three algorithms beyond two objectives: 192 instances x 3 algorithms x 5 seeds.
n_obj: [3, 4, 5, 8]
sizes: [15, 20, 25, 30, 35, 40, 45, 50]
seeds: 5
evals: 1e6
algorithms:
  tma: {}
  tlp: {}
  nsga2: {}
