# The paper's study in about a minute on two cores: all 15 groups, but only their four smallest
# instances, two seeds and a small budget. It shows that everything works, not who wins.
classes: [corr, anticorr, conc]
sizes: [50, 100, 200, 300]
ids: [1, 2, 3, 4, 5]
seeds: 2
evals: 5e4
algorithms:
  tma: {}
  tlp: {}
  nsga2: {}
