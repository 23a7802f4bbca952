import pytest

from tmabench.tables.numbers import fixed, percent


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (fixed(0.123456, 5, digits=4), "0.12346"),
        (fixed(4.1234e-6, 5, digits=4), "4.123e-6"),
        (fixed(0.00123456, 5, digits=4), "1.235e-3"),
        (fixed(0, 5, digits=4), "0.00000"),
        (percent(0.0000123), "0.001"),
        (percent(0.0000032), "3e-4"),
        (percent(1e-15), "0.000"),
    ],
)
def test_only_zero_prints_as_zero(text, expected):
    assert text == expected
