"""For tests of what workers compute, not of how they are run. A worker takes a second to start."""

import pytest

from tmabench.study.workers.pool import InProcess, Pool


@pytest.fixture
def without_workers(monkeypatch):
    monkeypatch.setattr(Pool, "work", InProcess.work)
