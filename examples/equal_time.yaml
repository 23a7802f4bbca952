# The built-in searches and two short scripts in one second each, on an ID that tuned none of them.
n_obj: [2, 3, 4, 5, 8]
sizes: [20, 30, 40, 50, 100, 300, 500, 1000]
ids: [2]
seeds: 1
cpu_seconds: 1
front: best
algorithms:
  tma: {}
  tlp: {}
  nsga2: {}
  pls: {}
  sums: {algorithm: "sums_and_exchanges:search", rounds: 0}
  script: {algorithm: "sums_and_exchanges:search"}
