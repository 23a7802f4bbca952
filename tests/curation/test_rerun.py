"""Which runs of the exact solver are repeated, and how."""

from pathlib import Path

import pytest

from tests.analysis.folders import add_proof
from tests.support import read_runs
from tmabench.curation.rerun import sample_reruns
from tmabench.solving.spec import make_spec
from tmabench.store.folder import RunStore


@pytest.mark.parametrize(
    ("settings", "is_exact", "expected"),
    [({"archive_size": 5}, False, 1), ({"time_limit": 1}, True, 1), ({"time_limit": 1}, False, 0)],
)
def test_one_seed_is_repeated_unless_the_clock_stopped_it(tmp_path, settings, is_exact, expected):
    parameters = dict(make_spec("exact", settings, Path()).parameters)
    add_proof(tmp_path, "mine", seeds=3, parameters=parameters, is_exact=is_exact)
    reruns = sample_reruns(read_runs(RunStore(tmp_path)), {"mine": "its source"}, [], 99)
    assert [one.spec.parameters for one in reruns] == [parameters | {"time_limit": None}] * expected
