"""The real command line with every study cut down to seconds: what test_docs.py calls tmabench.

An example's options and config are read and checked in full before they are cut down.
"""

import sys
from dataclasses import replace

from tmabench.cli.main import main
from tmabench.config import loading
from tmabench.slurm import submission
from tmabench.study.runner import run_plan
from tmabench.study.workers.pool import Pool

MAX_EVALS = 1000
MAX_SEEDS = 2
MAX_INSTANCES = 4
load_whole_config = loading.load_config


def load_small_config(*arguments):
    whole = load_whole_config(*arguments)
    smallest = sorted(whole.knw_instances, key=lambda entry: entry.n)[:MAX_INSTANCES]
    return replace(
        whole,
        rules=replace(whole.rules, evals=min(whole.rules.evaluation_limit, MAX_EVALS)),
        seeds=min(whole.seeds, MAX_SEEDS),
        knw_instances=tuple(entry for entry in whole.knw_instances if entry in smallest),
    )


def run_instead_of_queueing(planned):
    """The next example may need the runs. tests/slurm/test_real_cluster.py does the queueing."""
    assert not run_plan(planned.plan, Pool())
    return submission.Jobs("1", "2", "3")


if __name__ == "__main__":
    loading.load_config = load_small_config
    submission.submit_jobs = run_instead_of_queueing
    takes_all_instances = sys.argv[1:2] == ["generate"] or sys.argv[1:3] == ["merge", "published"]
    if takes_all_instances and "--size" not in sys.argv:
        sys.argv += ["--size", "50"]
    main()
