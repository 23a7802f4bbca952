import shlex
import shutil

import pytest

from tmabench.solving.spec import code_fingerprint, make_spec

FILES = {
    "mine.py": "import numpy\nraise SystemExit\ndef search(e):\n    from helper import step\n",
    "helper.py": "import kit.moves\n",
    "kit/__init__.py": "",
    "kit/moves.py": "x = 1\n",
    "unrelated.py": "",
    "solver": "#!/bin/sh\n",
    "log.txt": "",
    "launcher": "#!/usr/bin/env python3\nimport helper\n",
    "bare": "import helper\n",
    "lazy.py": "import importlib\nimportlib.import_module('helper')\n",
    "app/__main__.py": "from . import inner\n",
    "app/inner.py": "import helper\n",
}
MINE = {"mine.py", "helper.py", "kit/__init__.py", "kit/moves.py"}
HELPERS = MINE - {"mine.py"}
APP = HELPERS | {"app/__main__.py", "app/inner.py"}


@pytest.fixture
def folder(tmp_path):
    for name, text in FILES.items():
        (tmp_path / "code" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "code" / name).write_text(text)
    return tmp_path / "code"


@pytest.mark.parametrize(
    ("settings", "covered"),
    [
        ({"algorithm": "mine:search"}, MINE),
        ({"algorithm": "kit.moves:search"}, {"kit/__init__.py", "kit/moves.py"}),
        ({"command": ["{python}", "mine.py", "log.txt", "x" * 300]}, MINE),
        ({"command": ["./solver", "log.txt"]}, {"solver"}),
        ({"algorithm": "lazy:search"}, HELPERS | {"lazy.py"}),
        *(
            ({"command": shlex.split(line)}, covered)
            for line, covered in {
                "{python} -m mine log.txt": MINE,
                "python3 -m app -m unrelated": APP,
                "python3.11 -m app.inner": APP,
                "/usr/bin/python3 -u -X dev -Wignore -W error -m mine": MINE,
                "{python} -OOum mine": MINE,
                "{python} -mmine": MINE,
                "{python} -c 'import mine; mine.search(0)'": MINE,
                "{python} -u bare": HELPERS | {"bare"},
                "{python} app": {"app/__main__.py"},
                "./launcher": HELPERS | {"launcher"},
                "env ./launcher": HELPERS | {"launcher"},
                "/usr/bin/env -i -u HOME A=1 python3 -m mine": MINE,
                "env PYTHONPATH=kit {python} -m moves": {"kit/moves.py"},
                "env -C kit {python} -m moves": {"kit/moves.py"},
                "env -S 'python3 -m mine'": MINE,
                "nice -n 5 uv run python -m mine": MINE,
                "bash -lc 'A=1 exec python -m mine'": MINE,
                "./solver python log": {"solver"},
            }.items()
        ),
    ],
)
def test_a_change_to_the_code_shows_and_no_other(folder, settings, covered):
    spec = make_spec("own", settings, folder)
    noticed = set()
    for name in FILES:
        before = code_fingerprint(spec)
        (folder / name).write_text(FILES[name] + "y = 2\n")
        if code_fingerprint(spec) != before:
            noticed.add(name)
    assert noticed == covered


def test_moving_the_code_or_changing_its_line_ends_is_no_change(folder):
    copy = shutil.copytree(folder, folder.with_name("copy"))
    (copy / "helper.py").write_bytes(b"import kit.moves\r\n")
    one, other = (make_spec("own", {"algorithm": "mine:search"}, base) for base in (folder, copy))
    assert code_fingerprint(one) == code_fingerprint(other) is not None


@pytest.mark.parametrize("settings", [{}, {"algorithm": "absent:f"}, {"command": ["./absent"]}])
def test_ours_and_missing_code_have_none(folder, settings):
    assert code_fingerprint(make_spec("tma", settings, folder)) is None


def test_an_installed_module_is_covered(folder, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(folder)
    spec = make_spec("own", {"command": ["{python}", "-m", "kit.moves"]}, tmp_path)
    before = code_fingerprint(spec)
    (folder / "kit/moves.py").write_text("x = 2")
    assert before not in (None, code_fingerprint(spec))
