import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def test_an_older_wheel_beats_a_newer_source_archive(tmp_path):
    """The real pip gets the script's options, and a folder in place of the registry."""
    pytest.importorskip("pip")
    for name in ("scripts/environment", "pyproject.toml"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        shutil.copy(ROOT / name, tmp_path / name)
    programs = tmp_path / ".venv" / "bin"
    programs.mkdir(parents=True)
    for name in ("python", "pip"):
        (programs / name).write_text('#!/bin/sh\necho "$@"\n')
        (programs / name).chmod(0o755)
    calls = subprocess.check_output([tmp_path / "scripts" / "environment"], text=True).splitlines()
    (*first, numba), words = (call.split() for call in calls)
    assert numba.startswith("numba>=") and first == words[: words.index("--editable")]

    (tmp_path / "compiler-2.tar.gz").write_text("cannot be built")
    with zipfile.ZipFile(tmp_path / "compiler-1-py3-none-any.whl", "w") as wheel:
        wheel.writestr(
            "compiler-1.dist-info/METADATA", "Metadata-Version: 2.1\nName: compiler\nVersion: 1\n"
        )
        wheel.writestr("compiler-1.dist-info/WHEEL", "Wheel-Version: 1.0\nTag: py3-none-any\n")
    offline = ["--isolated", "--no-index", "--find-links", tmp_path, "--dry-run", "--report", "-"]
    command = [sys.executable, *words[: words.index("--editable")], *offline, "compiler"]
    assert "compiler-1-py3-none-any.whl" in subprocess.check_output(command, text=True)
