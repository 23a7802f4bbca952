# One reading of the paper changed at a time; docs/reference/method.md explains each. A label is an algorithm
# and the reading that differs. The instances cover all 15 groups.
names: [
  100.corr1, 200.corr2, 100.corr3, 200.corr4, 100.corr5,
  100.anticorr1, 200.anticorr2, 100.anticorr3, 200.anticorr4, 100.anticorr5, 500.anticorr3,
  100.conc1, 200.conc2, 100.conc3, 200.conc4, 100.conc5,
]
seeds: 3
evals: 1e6
algorithms:
  tma: {}
  tlp: {}
  nsga2: {}

  tma-uniform: {algorithm: tma, agent_choice: uniform}
  tma-cut_set: {algorithm: tma, swap_cost: cut_set}
  tma-with_removed: {algorithm: tma, swap_cut: with_removed}
  tlp-stretched: {algorithm: tlp, schedule: stretched}
  nsga2-population: {algorithm: nsga2, report: population}

  tma-accepted: {algorithm: tma, equal_point: accepted}
  tlp-accepted: {algorithm: tlp, equal_point: accepted}

  tma-stored: {algorithm: tma, m1_order: stored}
  tlp-stored: {algorithm: tlp, m1_order: stored}

  tma-range: {algorithm: tma, candidate_list: range}
  tlp-range: {algorithm: tlp, candidate_list: range}
  nsga2-range: {algorithm: nsga2, candidate_list: range}

  tma-every_edge: {algorithm: tma, candidate_list: every_edge}
  tlp-every_edge: {algorithm: tlp, candidate_list: every_edge}
  nsga2-every_edge: {algorithm: nsga2, candidate_list: every_edge}

  tma-always_admit: {algorithm: tma, full_archive: always_admit}
  tlp-always_admit: {algorithm: tlp, full_archive: always_admit}

  tma-newcomer_uncounted: {algorithm: tma, full_archive: newcomer_uncounted}
  tlp-newcomer_uncounted: {algorithm: tlp, full_archive: newcomer_uncounted}
