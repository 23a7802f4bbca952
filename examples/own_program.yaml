# TMA against an external program. It runs in the folder of this file.
sizes: [50]
ids: [1]
seeds: 2
evals: 1e4
algorithms:
  tma: {}
  prim:
    command: ["{python}", prim_program.py, "{instance}", "{budget}", "{seed}", "{sums}"]
    time_limit: 60
    sums: 50
