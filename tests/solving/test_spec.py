import datetime
import json
import pickle
from pathlib import Path

import pytest

from tmabench.errors import TmabenchError
from tmabench.running.parameter_checks import ParameterError
from tmabench.solving.spec import check_runnable, make_spec

ENTRIES = [
    ("NSGA-II", {"pop_size": 20}),
    ("uniform", {"algorithm": "TMA", "agent_choice": "uniform"}),
    ("mine", {"algorithm": "a.b:c", "sizes": (1, 2), "table": {1: "x"}, "folder": "code"}),
    ("ext", {"command": ["./x", 3, "-k{k}", "{time_limit}"], "k": 1.5, "time_limit": "1e2"}),
]


@pytest.mark.parametrize(("label", "settings"), ENTRIES)
def test_a_spec_survives_freezing_storing_and_pickling(label, settings, tmp_path):
    spec = make_spec(label, settings, tmp_path)
    assert make_spec(label, json.loads(json.dumps(spec.settings())), Path("/elsewhere")) == spec
    assert json.loads(json.dumps(spec.identity())) == spec.identity()
    assert pickle.loads(pickle.dumps(spec)) == spec


@pytest.mark.parametrize(("label", "settings"), ENTRIES)
def test_moving_a_study_keeps_its_identity(label, settings):
    here, there = (make_spec(label, settings, Path(base)) for base in ("/here", "/there"))
    assert here.identity() == there.identity()


@pytest.mark.parametrize(("command", "same"), [(["x"], True), (["x", "{time_limit}"], False)])
def test_the_time_limit_counts_only_if_the_program_sees_it(command, same):
    short, long = (make_spec("x", {"command": command, "time_limit": t}, Path()) for t in (1, 2))
    assert (short.identity() == long.identity()) == same


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"algorithm": "tmaa"}, "algorithm: 'tmaa' is not a known algorithm. Did you mean 'tma'"),
        ({}, "needs `algorithm` or `command`"),
        ({"algoritm": "tma"}, "algoritm: unknown key. Did you mean 'algorithm'"),
        ({"comand": ["x"]}, "Did you mean 'command'"),
        ({"algorithm": 3}, "must be a name"),
        ({"algorithm": "tma", "popsize": 9}, "Did you mean 'pop_size'"),
        ({"algorithm": "mine.py:search"}, "write mine:function"),
        ({"algorithm": "a:b", "time_limit": 5}, "only an external program"),
        ({"algorithm": "a:b", "day": datetime.date(2020, 1, 1)}, "day: must be text"),
        ({"algorithm": "a:b", "rate": float("nan")}, "rate: must be text, a finite number"),
        ({"algorithm": "a:b", "command": ["x"]}, "not both"),
        ({"command": "./solver {instance}"}, "no shell splits it"),
        ({"command": []}, "must be a list"),
        ({"command": ["x", {"instance": None}]}, "put argument 2 in quotes"),
        ({"command": ["x", "{instanse}"]}, "Did you mean 'instance'"),
        ({"command": ["x"], "timelimit": 5}, "Did you mean 'time_limit'"),
        ({"command": ["x", "{seed}"], "seed": 5}, "each run sets this itself"),
        ({"command": ["x"], "time_limit": 0}, "seconds above 0"),
        ({"command": ["x"], "time_limit": "1 h"}, "seconds above 0"),
    ],
)
def test_mistakes_name_the_key_and_the_cure(settings, message):
    with pytest.raises(ParameterError, match=message):
        make_spec("mine", settings, Path())


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"algorithm": "nowhere_module:f"}, "No module named 'nowhere_module'"),
        ({"algorithm": "present:serch"}, "Did you mean 'search'"),
        ({"algorithm": "present:number"}, "is not a function"),
        ({"algorithm": "broken:f"}, r"ZeroDivisionError.*broken.py, line 2"),
        ({"algorithm": "random:search"}, "rename .*random.py: another module"),
        ({"command": ["./absent"]}, "does not exist"),
        ({"command": ["./present.py"]}, "is not executable"),
        ({"command": ["present.py"]}, "Did you mean './present.py'"),
    ],
)
def test_what_cannot_run_is_found_before_the_study(settings, message, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path / "restores the path afterwards")
    for name in ("present", "random"):
        (tmp_path / f"{name}.py").write_text("number = 1\ndef search(*_): ...\n")
    (tmp_path / "broken.py").write_text("\n1 / 0\n")
    with pytest.raises(TmabenchError, match=f"algorithm 'mine': .*{message}"):
        check_runnable(make_spec("mine", settings, tmp_path))
