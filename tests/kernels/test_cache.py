import ast
import functools
import importlib.util
import os
import subprocess
import sys
from pathlib import Path

import pytest

import tmabench
from tmabench.kernels import cache
from tmabench.kernels.cache import KernelCache, sources_of

PACKAGE = Path(tmabench.__file__).parent


@functools.cache
def imported_files(source):
    return set(parsed_imports(source))


def parsed_imports(source):
    package = ".".join(source.relative_to(PACKAGE.parent).parts[:-1])
    for node in ast.walk(ast.parse(source.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            module = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            modules = [module, *(f"{module}.{alias.name}" for alias in node.names)]
        else:
            modules = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
        for stem in (module.replace(".", "/") for module in modules):
            paths = (PACKAGE.parent / f"{stem}{end}" for end in (".py", "/__init__.py"))
            yield from filter(Path.is_file, paths)


def test_the_key_covers_every_import_that_pythons_parser_sees():
    for source in PACKAGE.rglob("*.py"):
        covered = sources_of(source)
        if PACKAGE / "kernels/jit.py" in covered and "kernels.jit" in source.read_text("utf-8"):
            assert {path for one in covered for path in imported_files(one)} <= set(covered)


def test_the_key_reaches_into_subfolders_but_not_into_other_algorithms():
    covered = sources_of(PACKAGE / "algorithms/nsga2.py")
    assert PACKAGE / "algorithms/operators/crossover.py" in covered
    assert PACKAGE / "algorithms/kernels/union_graph.py" in covered
    assert PACKAGE / "algorithms/tma.py" not in covered


def test_another_callee_gives_another_file(tmp_path):
    paths = []
    for callee in ("stream", "edges"):
        source = tmp_path / f"{callee}.py"
        source.write_text(f"from tmabench.kernels import {callee}\n")
        assert PACKAGE / f"kernels/{callee}.py" in sources_of(source)
        paths.append(KernelCache("name", source)._path("signature"))
    assert paths[0] != paths[1]


@pytest.mark.parametrize(
    "statement",
    [
        "from tmabench.kit import step",
        "import tmabench.kit",
        "import tmabench.kit.other",
        "from tmabench import kit",
        "from ..kit import step",
        "from .. import kit",
        "from ..kit.moves import step",
        "from . import relay",
        "from .relay import (\n    step,\n)",
    ],
)
def test_the_key_follows_packages_and_relative_imports(statement, tmp_path, monkeypatch):
    package = tmp_path / "tmabench"
    monkeypatch.setattr(cache, "_PACKAGE", package)
    files = {
        "kit/__init__.py": "from .moves import step",
        "kit/moves.py": "",
        "kit/unused.py": "",
        "search/relay.py": "from tmabench.kit.moves import step",
        "search/main.py": statement,
    }
    for name, text in files.items():
        (package / name).parent.mkdir(parents=True, exist_ok=True)
        (package / name).write_text(text)
    covered = sources_of(package / "search/main.py")
    assert package / "kit/moves.py" in covered
    assert package / "kit/unused.py" not in covered


@pytest.fixture
def compile_in_a_process(tmp_path):
    """A function that says whether a new process had to compile a small entry point."""
    (tmp_path / "small.py").write_text(
        "from tmabench.kernels.jit import entry_point\n@entry_point\ndef one():\n    return 1\n"
    )
    inherited = {key: value for key, value in os.environ.items() if not key.startswith("NUMBA_")}
    inherited |= {"TMABENCH_CACHE_DIR": str(tmp_path), "PYTHONPATH": str(PACKAGE.parent)}

    def compiles(statement="pass", **variables):
        code = f"import os, numba, small; {statement}; small.one(); print(small.one.stats[2])"
        command = [sys.executable, "-c", code]
        misses = subprocess.check_output(command, cwd=tmp_path, env=inherited | variables)
        return misses.strip() != b"Counter()"

    return compiles


def test_code_is_reused_only_under_the_settings_that_made_it(compile_in_a_process, tmp_path):
    assert compile_in_a_process(NUMBA_OPT="0")
    assert compile_in_a_process("os.environ['NUMBA_OPT'] = '1'")
    assert compile_in_a_process("numba.config.LOOP_VECTORIZE = 0")
    (tmp_path / ".numba_config.yaml").write_text("debuginfo: 1")
    assert compile_in_a_process()
    (tmp_path / ".numba_config.yaml").unlink()
    assert compile_in_a_process()
    assert not compile_in_a_process(NUMBA_NUM_THREADS="1", NUMBA_CACHE_DIR="elsewhere")


def test_installing_pyyaml_later_does_not_change_the_key(monkeypatch):
    before = cache._numba_settings()
    monkeypatch.setattr(cache.numba.config, "_HAVE_YAML", "other", raising=False)
    assert cache._numba_settings() == before
