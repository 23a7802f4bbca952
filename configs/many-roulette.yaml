# Does TMA's roulette help beyond two objectives? TMA of `many`, and with uniform agent choice.
n_obj: [3, 4, 5, 8]
sizes: [15, 20, 25, 30, 35, 40, 45, 50]
seeds: 3
evals: 1e6
algorithms:
  tma: {}
  tma-uniform: {algorithm: tma, agent_choice: uniform}
