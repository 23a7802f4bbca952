import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference_data():
    """Islame Fernandes's exact and foreign fronts, which are not ours to ship."""
    folder = os.environ.get("TMABENCH_REFERENCE_DATA")
    if not folder:
        pytest.skip("TMABENCH_REFERENCE_DATA is not set")
    return Path(folder).resolve()
