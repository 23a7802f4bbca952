# The runs were made at commit 38df501. To repeat them:
# tmabench run --seeds 30
seeds: 30
evals: 1000000
master_seed: 0
keep_trees: false
classes: [corr, anticorr, conc]
sizes: [50, 100, 200, 300, 400, 500, 600, 700, 800, 900, 1000]
ids: [1, 2, 3, 4, 5]
algorithms:
  tma:
    algorithm: tma
    pop_size: 150
    greedy_share: 0.9
    prob_keep_dominated: 0.6
    greedy_attempts: 1.5
    beta: 0.03
    candidate_list: ratio
    archive_size: 300
    grid_size: 32
    full_archive: less_crowded
    plasmid_min: 0.25
    plasmid_max: 0.5
    size_rem: 0.05
    remove_min: 0.9
    remove_max: 0.95
    s1_source: random
    m1_order: random
    equal_point: rejected
    acceptance: non_dominated
    num_sup: 59
    num_plas: 21
    ger_reset: 196
    level: 0.5
    s3_fragment_share: 0.4
    prob_nearest_ideal: 0.7
    swap_cost: non_dominated
    swap_cut: without_removed
    agent_choice: roulette
    disabled_agents: []
  tlp: {algorithm: tlp, pop_size: 150, greedy_share: 0.9, prob_keep_dominated: 0.6, greedy_attempts: 1.5,
    beta: 0.03, candidate_list: ratio, archive_size: 300, grid_size: 32, full_archive: less_crowded, plasmid_min: 0.25,
    plasmid_max: 0.5, size_rem: 0.05, remove_min: 0.9, remove_max: 0.95, s1_source: random, m1_order: random,
    equal_point: rejected, acceptance: non_dominated, prob_plasm: 0.6, prob_plasm_step: 0.1, int_ger_set: 4,
    schedule: generations, prim_transp: rmc_prim, prob_rem_transp: 0.3, plasmids_per_type: 5, even_weights: 5,
    random_weights: 5}
  nsga2: {algorithm: nsga2, pop_size: 150, greedy_share: 0.9, prob_keep_dominated: 0.6, greedy_attempts: 1.5,
    beta: 0.03, candidate_list: ratio, archive_size: 300, grid_size: 32, full_archive: less_crowded, crossover_rate: 0.97,
    mutation_rate: 0.04, report: archive}
