from tmabench.kernels.jit import entry_point, inlined, kernel


@kernel
def times(value, factor):
    return value * factor


@inlined
def plus(value, term):
    return value + term


@entry_point
def polynomial(value):
    return plus(times(plus(times(value, 2), 3), factor=5), 7)


def test_a_kernel_is_compiled_once_for_all_constants(tmp_path, monkeypatch):
    monkeypatch.setenv("TMABENCH_CACHE_DIR", str(tmp_path))
    assert polynomial(10) == (10 * 2 + 3) * 5 + 7
    assert len(times.signatures) == len(plus.signatures) == 1
