import gc

import pytest


@pytest.fixture(autouse=True, scope="package")
def _quick_garbage_collection():
    """As in the command line: statsmodels collects garbage in each Holm test."""
    gc.freeze()
    yield
    gc.unfreeze()
