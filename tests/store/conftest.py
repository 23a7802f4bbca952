from tests.without_workers import without_workers  # noqa: F401
