import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def copy_script(folder):
    for name in ("scripts/environment", "pyproject.toml"):
        (folder / name).parent.mkdir(exist_ok=True)
        shutil.copy(ROOT / name, folder / name)


def write_wheel(folder, name, version, files):
    about = f"{name}-{version}.dist-info"
    with zipfile.ZipFile(folder / f"{name}-{version}-py3-none-any.whl", "w") as wheel:
        metadata = f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n"
        wheel.writestr(f"{about}/METADATA", metadata)
        wheel.writestr(f"{about}/WHEEL", "Wheel-Version: 1.0\nTag: py3-none-any\n")
        wheel.writestr(f"{about}/RECORD", "")
        for path, text in files.items():
            wheel.writestr(path, text)


def test_an_older_wheel_beats_a_newer_source_archive(tmp_path):
    """The real pip gets the script's options, and a folder in place of the registry."""
    pytest.importorskip("pip")
    copy_script(tmp_path)
    programs = tmp_path / ".venv" / "bin"
    programs.mkdir(parents=True)
    for name in ("python", "pip"):
        (programs / name).write_text('#!/bin/sh\necho "$@"\n')
        (programs / name).chmod(0o755)
    calls = subprocess.check_output([tmp_path / "scripts" / "environment"], text=True).splitlines()
    (*first, numba), words = (call.split() for call in calls)
    assert numba.startswith("numba>=") and first == words[: words.index("--editable")]

    (tmp_path / "compiler-2.tar.gz").write_text("cannot be built")
    write_wheel(tmp_path, "compiler", 1, {})
    offline = ["--isolated", "--no-index", "--find-links", tmp_path, "--dry-run", "--report", "-"]
    command = [sys.executable, *words[: words.index("--editable")], *offline, "compiler"]
    assert "compiler-1-py3-none-any.whl" in subprocess.check_output(command, text=True)


@pytest.mark.parametrize("has_newer_pip", [True, False])
def test_a_new_environment_gets_the_newest_pip_or_else_pythons_own(tmp_path, has_newer_pip):
    """The folder that stands for the registry has no numba, so the script ends at that."""
    pytest.importorskip("pip")
    pytest.importorskip("ensurepip")
    copy_script(tmp_path)
    if has_newer_pip:
        files = {
            "pip/__main__.py": "raise SystemExit('the newest pip was asked')",
            "pip-999.dist-info/entry_points.txt": "[console_scripts]\npip = pip:main\n",
        }
        write_wheel(tmp_path, "pip", 999, files)
    offline = {"PIP_CONFIG_FILE": os.devnull, "PIP_NO_INDEX": "1", "PIP_FIND_LINKS": str(tmp_path)}
    done = subprocess.run(
        [tmp_path / "scripts" / "environment"],
        env=os.environ | offline | {"PYTHON": sys.executable},
        capture_output=True,
        text=True,
    )
    cause = "the newest pip was asked" if has_newer_pip else "distribution found for numba"
    assert done.returncode and cause in done.stderr
    assert (tmp_path / ".venv" / "bin" / "pip").is_file()
