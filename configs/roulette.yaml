# Does TMA's roulette help? The paper's study with 5 seeds, and TMA with uniform agent choice.
seeds: 5
evals: 1e6
algorithms:
  tma: {}
  tlp: {}
  nsga2: {}
  tma-uniform: {algorithm: tma, agent_choice: uniform}
