# Where the authors' public C++ for TLP departs from the study's readings: each difference alone,
# then all together. docs/reference/method.md explains the settings.
names: [500.anticorr3]
seeds: 30
evals: 1e6
algorithms:
  tlp: {}
  range: {algorithm: tlp, candidate_list: range}
  stored: {algorithm: tlp, m1_order: stored}
  archive: &archive
    {algorithm: tlp, full_archive: replace_newest, s1_source: newest, acceptance: archived}
  # Their primTransp keeps little more than one edge of the tree, and completes it exactly.
  exact-prim: &exact-prim {algorithm: tlp, prim_transp: prim, remove_min: 1, remove_max: 1}
  all: {<<: [*archive, *exact-prim], candidate_list: range, m1_order: stored}
  # Not their code: what exact trees are worth when they keep coming.
  exact-prim-stretched: {<<: *exact-prim, schedule: stretched}
