# TMA against a Python function. The module lies beside this file.
sizes: [50]
ids: [1]
seeds: 2
evals: 1e4
algorithms:
  tma: {}
  sums:
    algorithm: weighted_sums:search
    sums: 50
