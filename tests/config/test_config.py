import gzip
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.study.helpers import SQUARE
from tmabench.config.loading import Flags, dump_config, load_config
from tmabench.config.located_yaml import format_yaml, parse_yaml
from tmabench.errors import TmabenchError

VARIANTS = """\
# Three rows from one algorithm.
classes: [corr]
sizes: [50, 100]
seeds: 3
evals: 1e6
algorithms:
  tma:
  uniform: &uniform
    algorithm: tma
    agent_choice: uniform
  no swap:
    <<: *uniform
    disabled_agents: [swapTransp]
slurm:
  time: 12:00:00
"""


@pytest.fixture
def load(tmp_path):
    def load(content, **flags):
        path = tmp_path / "my.yaml"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load_config(path, Flags(**flags))

    return load


def labels(config):
    return [spec.label for spec in config.algorithms]


def test_the_default_is_the_papers_study():
    config = load_config()
    assert (len(config.knw_instances), config.seeds, config.rules.evals) == (165, 30, 10**6)
    assert labels(config) == ["tma", "tlp", "nsga2"]


def test_the_quick_study_has_several_instances_in_every_group():
    groups = [(entry.knw_class, entry.id) for entry in load_config("quick").knw_instances]
    assert len(set(groups)) == 15
    assert min(map(groups.count, groups)) >= 4


def test_variants_are_rows_of_their_own(load):
    config = load(VARIANTS)
    assert [
        (
            spec.label,
            spec.algorithm,
            spec.parameters["agent_choice"],
            spec.parameters["disabled_agents"],
        )
        for spec in config.algorithms
    ] == [
        ("tma", "tma", "roulette", []),
        ("uniform", "tma", "uniform", []),
        ("no swap", "tma", "uniform", ["swapTransp"]),
    ]
    assert (config.name, config.rules.evals, config.slurm.time) == ("my", 1_000_000, "12:00:00")


@pytest.mark.parametrize("written", ["1e6", "1E+6", "1.0e6", "1_000_000", "01000000", "'1e6'"])
def test_a_million_however_it_is_written(load, written):
    assert load(f"evals: {written}").rules.evals == 1_000_000


def test_numbers_reach_a_users_algorithm_as_numbers(load):
    config = load("algorithms: {own: {algorithm: 'a:b', rate: 1e-3, day: 2025-01-31, k: 010}}")
    assert config.algorithms[0].parameters == {"rate": 0.001, "day": "2025-01-31", "k": 10}


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.replace("\n", "\r"),
        lambda text: text.replace("\n", " \t\n\n"),
        lambda text: text.replace("  ", "\xa0 ").replace(": ", ":\xa0"),
        lambda text: gzip.compress(text.encode()),
        lambda text: f"# Café\n---\n{text.rstrip()}".encode("cp1252"),
        lambda text: text.replace("[50, 100]", "50,100").replace("[corr]", "Corr"),
    ],
)
def test_a_config_saved_another_way_is_the_same_config(load, save):
    assert load(save(VARIANTS)) == load(VARIANTS)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("evals: 5\nseed: 3", "line 2: unknown key 'seed'. Did you mean 'seeds'?"),
        ("budget: 3", "line 1: unknown key 'budget'. Did you mean 'evals'?"),
        ("seeds: 3\nevals: 5\nseeds: 4", "line 3: seeds: already given on line 1"),
        ("algorithms:\n  tma:\n  tma:", "line 3: tma: already given on line 2"),
        (
            "algorithms:\n  tlp:\n    beta: 0\n    popsize: 9",
            "line 4: algorithms.tlp.popsize: unknown parameter. Did you mean 'pop_size'?",
        ),
        ("algorithms:\n  tma:\n    beta: 0,5", "line 3: algorithms.tma.beta: must be a number"),
        ("algorithms:\n  tma: {disabled_agents: [plm9]}", "line 2: algorithms.tma.disabled_agents"),
        ("algorithms:\n  tmaa:", "line 2: algorithms.tmaa: algorithm: 'tmaa' is not a known"),
        ("algorithms:\n  tma: 5", "line 2: algorithms.tma: must hold `key: value`"),
        ("algorithms:\n  - tma: {}", "line 1: algorithms: must hold one indented"),
        ("algorithms: [tma, TMA]", "this is the label 'tma' again"),
        (
            "algorithms:\n  a: {algorithm: tma}\n  A: {algorithm: tlp}",
            "line 3: algorithms.A: the label 'A' differs",
        ),
        ("slurm:\n  cores: 2\n  partion: x", "line 3: slurm.partion: unknown Slurm setting. Did"),
        ("seeds: 2.5", "line 1: seeds: must be a whole number"),
        ("seeds: yes", "line 1: seeds: must be a whole number"),
        ("evals: 1,000", "line 1: evals: must be a whole number"),
        ("evals: 1.000", "line 1: 1.000 is ambiguous: write 1 or 1000"),
        ("evals: 1e999", "line 1: evals: must be a whole number"),
        ("evals: nan", "line 1: evals: must be a whole number"),
        ("seeds:", "line 1: seeds: has no value"),
        ("sizes: []", "line 1: sizes: the list is empty"),
        ("sizes: [150]", "line 1: sizes: the study has no size '150'. Choose from: 50, 100,"),
        ("classes: [concave]", "Did you mean 'conc'?"),
        ("names: [200.cor1]", "Did you mean '200.corr1'?"),
        ("keep_trees: maybe", "line 1: keep_trees: must be true or false"),
        ("instance_files: [gone.txt]", "line 1: instance_files: "),
        ("algorithms:\n\ttma:", "line 2: YAML does not allow a tab"),
        ("seeds: 1\nsizes: [50, 1", "line 2: not valid YAML"),
        ("seeds: 1\n---\nseeds: 2", "line 2: not valid YAML"),
        ("seeds: !!python/name:os.system x", "line 1: cannot read"),
        ("seeds: &a [*a]", "contains itself"),
        ("# nothing\n", "is empty"),
        ("seeds=3", "is not a config"),
    ],
)
def test_a_mistake_is_named_with_its_place(load, text, message):
    with pytest.raises(TmabenchError) as caught:
        load(text)
    assert message in str(caught.value)
    assert "my.yaml" in str(caught.value)


def test_flags_beat_the_config(load):
    config = load(
        VARIANTS,
        sizes=["200,300", "400"],
        ids=["2"],
        seeds="7",
        evals="2e3",
        algorithms=["NSGA-II,Uniform"],
        assignments=["uniform.pop_size=1e2", "nsga2.report=population"],
    )
    assert [entry.name for entry in config.knw_instances] == ["200.corr2", "300.corr2", "400.corr2"]
    assert (config.seeds, config.rules.evals, labels(config)) == (7, 2000, ["uniform", "nsga2"])
    assert config.algorithms[0].parameters["pop_size"] == 100
    assert config.algorithms[1].parameters["report"] == "population"


def test_a_label_may_hold_the_punctuation_of_the_flags(load):
    text = "algorithms: {'a.b=1,2': {algorithm: tlp}, a: {algorithm: tma}}"
    config = load(text, algorithms=["a.b=1,2"], assignments=["a.b=1,2.beta=0.5"])
    assert [(spec.label, spec.parameters["beta"]) for spec in config.algorithms] == [
        ("a.b=1,2", 0.5)
    ]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ({"algorithms": ["tmaa"]}, "--alg: there is no algorithm 'tmaa'. Did you mean 'tma'?"),
        ({"assignments": ["tma.popsize=3"]}, "--set tma.popsize=3: unknown parameter. Did you"),
        ({"assignments": ["pop_size=3"]}, "write LABEL.KEY=VALUE"),
        ({"assignments": ["tlpp.beta=0.1"]}, "no label 'tlpp'. Did you mean 'tlp'?"),
        ({"seeds": "0"}, "--seeds: must be a whole number from 1"),
        ({"evals": "50.000"}, "--evals: 50.000 is ambiguous"),
        ({"ids": ["6"]}, "--id: the study has no ID '6'"),
    ],
)
def test_a_wrong_flag_is_named(flags, message):
    with pytest.raises(TmabenchError) as caught:
        load_config("paper", Flags(**flags))
    assert message in str(caught.value)


def test_an_unknown_config_name_gets_a_suggestion():
    with pytest.raises(TmabenchError, match="Did you mean 'quick'"):
        load_config("quik")


def test_own_files_replace_the_knw_instances_unless_both_are_asked_for(load, tmp_path):
    path = tmp_path / "a, [b].csv"
    path.write_text(SQUARE)

    def chosen(text, **flags):
        config = load(text, **flags)
        return len(config.knw_instances), config.instance_files

    assert chosen("instance_files: '*.csv'") == (0, (path,))
    assert chosen("instance_files: '*.csv'\nsizes: 50") == (15, (path,))
    assert chosen("instance_files: '*.csv'", sizes=["50"]) == (15, ())
    assert chosen("sizes: 50", instance_files=[str(path)]) == (0, (path,))
    assert chosen("sizes: 50", instance_files=[str(path)], ids=["1"]) == (3, (path,))


@pytest.mark.parametrize(
    "text",
    [
        VARIANTS,
        "names: [50.corr1, 100.conc2]\nkeep_trees: yes\nmaster_seed: 9007199254740993",
        "instance_files: .\nalgorithms: {'1e6': {algorithm: 'a:b', x: '1e6'}, no: {command: [x]}}",
    ],
)
def test_a_dumped_config_is_the_same_study_from_another_folder(load, tmp_path, text):
    (tmp_path / "it's [a].csv").write_text(SQUARE)
    config = load(text)
    (tmp_path / "elsewhere").mkdir()
    (tmp_path / "elsewhere" / "frozen.yaml").write_text(dump_config(config))
    assert load_config(tmp_path / "elsewhere" / "frozen.yaml") == replace(config, name="frozen")


TRICKY_TEXT = st.text("019e.:_-+xo<#' \n") | st.text() | st.sampled_from(["no", "~", "<<", "="])
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats(-1e300, 1e300) | TRICKY_TEXT,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(TRICKY_TEXT, inner, max_size=3),
)


@given(st.dictionaries(TRICKY_TEXT, VALUES, max_size=4))
def test_what_is_dumped_is_read_back(content):
    assert parse_yaml(format_yaml(content), "x") == content


@given(
    st.integers(0, len(VARIANTS)), st.text(":-[]{}&*!|>'\"#,\t\n x1", max_size=3), st.integers(0, 5)
)
def test_a_mangled_config_loads_or_gives_a_message(tmp_path_factory, at, inserted, dropped):
    path = tmp_path_factory.getbasetemp() / "mangled.yaml"
    path.write_text(VARIANTS[:at] + inserted + VARIANTS[at + dropped :])
    try:
        assert load_config(path).algorithms
    except TmabenchError as error:
        assert "mangled.yaml" in str(error)


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ({"names": ["10.corr2.3obj, 200.CONC1"]}, {"10.corr2.3obj", "200.conc1"}),
        ({"names": ["10.corr2.3obj"], "n_obj": ["3"]}, {"10.corr2.3obj"}),
        ({"names": ["10.corr2.3obj"], "ids": ["1"]}, {"10.corr2.3obj", "50.corr1", "100.corr1"}),
        ({"names": ["square"]}, {"square"}),
        ({"names": ["50.conc1"], "instance_files": ["other.csv"]}, {"50.conc1", "other"}),
    ],
)
def test_named_instances_replace_the_configs_and_add_to_the_flags(
    load, tmp_path, monkeypatch, flags, expected
):
    monkeypatch.chdir(tmp_path)
    for name in ("square.csv", "other.csv"):
        (tmp_path / name).write_text(SQUARE)
    config = load(f"{VARIANTS}instance_files: square.csv", **flags)
    for one in (config, load(dump_config(config))):
        names = [entry.name for entry in one.knw_instances]
        assert {*names, *(file.stem for file in one.instance_files)} == expected
    assert one.knw_instances == config.knw_instances


@pytest.mark.parametrize(
    ("name", "advice"), [("50.cor1", "Did you mean '50.corr1'"), (__file__, "--instance-file$")]
)
def test_a_name_that_is_no_instance(load, name, advice):
    with pytest.raises(TmabenchError, match=f"--instance: .*{advice}"):
        load(VARIANTS, names=[name])
