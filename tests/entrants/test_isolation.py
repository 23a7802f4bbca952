"""Two versions of an algorithm in one process. Each reports its helper's number as evaluations."""

import importlib
import shutil
import subprocess
import sys
import sysconfig
import textwrap
from pathlib import Path

import pytest

import tmabench
from tests.entrants.test_custom import SQUARE
from tests.in_process import tmabench as command
from tests.study.helpers import write_config
from tests.support import read_runs
from tmabench.store.folder import RunStore

SEARCH = """
def search(instance, *_):
{}
    path = [(vertex, vertex + 1) for vertex in range(instance.n - 1)]
    return dict(trees=[path], evaluations=number)
"""
BESIDE = "import os, sys; sys.path.{}os.path.dirname(__file__) + '/lib')"
# Being recursive it is not inlined, so its callers find it by its name.
NUMBA = """
import numba
@numba.njit(cache=True)
def get(k):
    return VERSION if k <= 0 else get(k - 1) * get(k - 2) // VERSION
"""
NUMBA_CALLER = """
import numba, ops
@numba.njit(cache=True)
def outer(k): return (ops.get(k) + ops.get(k + 1)) // 2
"""
# The top of the module, the start of its function, and the other files.
LAYOUTS = {
    "top": ("import ops", "number = ops.N", {"ops.py": "N = VERSION"}),
    "late": ("", "from ops import N as number", {"ops.py": "N = VERSION"}),
    "package": (
        "import kit",
        "from kit.ops import N as number",
        {"kit/__init__.py": "", "kit/ops.py": "from .n import N", "kit/n.py": "N = VERSION"},
    ),
    "no init": ("", "from kit.ops import N as number", {"kit/ops.py": "N = VERSION"}),
    "inserted": (
        BESIDE.format("insert(0, "),
        "from ops import N as number",
        {"lib/ops.py": "N = VERSION"},
    ),
    "appended": (
        BESIDE.format("append("),
        "from ops import N as number",
        {"lib/ops.py": "N = VERSION"},
    ),
    "pickle": (
        "import pickle, ops",
        "number = pickle.loads(pickle.dumps(ops.Box())).N",
        {"ops.py": "class Box: N = VERSION"},
    ),
    "numba": (NUMBA_CALLER, "number = outer(2)", {"ops.py": NUMBA}),
}


@pytest.fixture(autouse=True)
def forget_the_callers_imports():
    yield
    for name in ("mine", "ops", "common"):
        sys.modules.pop(name, None)


def write_version(folder, number, layout):
    top, start, files = LAYOUTS[layout]
    files = files | {"mine.py": top + SEARCH.format(textwrap.indent(start, "    "))}
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text.replace("VERSION", str(number)))
    return folder


def number_of(folder, name="mine:search"):
    return tmabench.solve(SQUARE, name, parameters={"folder": folder}).evaluations


@pytest.mark.parametrize("layout", [name for name in LAYOUTS if name != "numba"])
def test_each_version_runs_its_own_helpers(layout, tmp_path):
    one, two = (write_version(tmp_path / f"v{number}", number, layout) for number in (1, 2))
    path = list(sys.path)
    assert [number_of(folder) for folder in (one, two, one, two)] == [1, 2, 1, 2]
    assert sys.path == path and not {"mine", "ops", "kit"} & set(sys.modules)


PRINT_NUMBERS = """
import sys, numba, tmabench
path = tmabench.Instance.from_arrays([(0, 1), (1, 2)], [(1, 2), (2, 1)])
results = (tmabench.solve(path, "mine:search", parameters={"folder": one}) for one in sys.argv[1:])
print(*(result.evaluations for result in results))
"""


def test_code_from_numbas_own_cache_is_not_confused(tmp_path, monkeypatch):
    def in_a_process(folder, *versions):
        line = [sys.executable, "-c", PRINT_NUMBERS, *versions]
        return subprocess.check_output(line, cwd=folder, text=True)

    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parents[2]))
    monkeypatch.setenv("TMABENCH_CACHE_DIR", str(tmp_path / "cache"))
    for number in (1, 2):
        folder = write_version(tmp_path / f"v{number}", number, "numba")
        in_a_process(folder, ".")
    assert in_a_process(tmp_path, "v1", "v2", "v1") == "1 2 1\n"


def test_a_missing_helper_is_not_borrowed(tmp_path):
    one, two = (write_version(tmp_path / f"v{number}", number, "late") for number in (1, 2))
    (two / "ops.py").unlink()
    assert number_of(one) == 1
    with pytest.raises(tmabench.TmabenchError, match="No module named 'ops'"):
        number_of(two)


def test_two_modules_of_one_folder_keep_their_own_paths(tmp_path):
    for number in (1, 2):
        write_version(tmp_path / f"v{number}", number, "inserted")
    assert [number_of(tmp_path, f"v{number}.mine:search") for number in (1, 2, 1)] == [1, 2, 1]


def test_a_shared_module_does_not_carry_a_helper_over(tmp_path, monkeypatch):
    (tmp_path / "common.py").write_text("from ops import N")
    monkeypatch.syspath_prepend(tmp_path)
    one, two = (write_version(tmp_path / f"v{number}", number, "top") for number in (1, 2))
    for folder in (one, two):
        (folder / "mine.py").write_text("import common" + SEARCH.format("    number = common.N"))
    assert [number_of(folder) for folder in (one, two, one)] == [1, 2, 1]


@pytest.mark.parametrize("is_imported_first", [False, True])
def test_the_callers_modules_stay_the_callers(is_imported_first, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(write_version(tmp_path, 1, "late"))
    other = write_version(tmp_path / "v2", 2, "late")
    if is_imported_first:
        assert tmabench.solve(SQUARE, importlib.import_module("mine").search).evaluations == 1
    assert [number_of(tmp_path), number_of(other)] == [1, 2]
    importlib.import_module("ops").N = 7
    assert [number_of(other), number_of(tmp_path)] == [2, 7]
    assert tmabench.solve(SQUARE, importlib.import_module("mine").search).evaluations == 7


def test_a_working_copy_is_not_taken_for_the_installed_one(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(write_version(tmp_path / "site-packages", 1, "late"))
    copy = write_version(tmp_path / "copy", 2, "late")
    assert [number_of(folder) for folder in (tmp_path, copy, tmp_path, copy)] == [1, 2, 1, 2]


def test_a_module_with_a_standard_name_is_refused(tmp_path):
    (tmp_path / "os.py").write_text("")
    with pytest.raises(tmabench.TmabenchError, match="another module is called 'os'"):
        number_of(tmp_path, "os:search")


def test_labels_alternate_in_one_worker(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    labels = {}
    for number in (1, 2):
        write_version(tmp_path / f"v{number}", number, "late")
        labels[f"v{number}"] = {"algorithm": "mine:search", "folder": f"v{number}"}
    command("run", *write_config(tmp_path, algorithms=labels), "--jobs", 1)
    runs = read_runs(RunStore(tmp_path / "out"))
    assert {(run.label, run.evaluations) for run in runs} == {("v1", 1), ("v2", 2)}


# Like many extensions, it refuses to be loaded twice.
EXTENSION = """#include <Python.h>
static PyModuleDef definition = {PyModuleDef_HEAD_INIT, "ops"};
PyMODINIT_FUNC PyInit_ops(void) {
    static int loads;
    if (loads++) return PyErr_Format(PyExc_ImportError, "loaded twice");
    PyObject *module = PyModule_Create(&definition);
    PyModule_AddIntConstant(module, "N", VERSION);
    return module;
}"""
HEADERS = Path(sysconfig.get_path("include"))


@pytest.mark.skipif(
    sys.platform != "linux" or not shutil.which("cc") or not (HEADERS / "Python.h").exists(),
    reason="needs a C compiler and Python's headers",
)
def test_a_compiled_helper_is_loaded_once_for_each_folder(tmp_path):
    one, two = (write_version(tmp_path / f"v{number}", number, "top") for number in (1, 2))
    for number, folder in enumerate((one, two), 1):
        (folder / "ops.py").unlink()
        options = ["-shared", "-fPIC", f"-I{HEADERS}", f"-DVERSION={number}", "-xc", "-"]
        subprocess.run(["cc", *options, "-o", folder / "ops.so"], input=EXTENSION.encode())
    shutil.copy(one / "mine.py", one / "twin.py")
    assert [number_of(one), number_of(two), number_of(one, "twin:search")] == [1, 2, 1]
