"""The written tables, read back by programs of their own kind."""

import csv
import html
import re
import shutil

import pytest
from markdown_it import MarkdownIt

from tests.analysis.folders import AWKWARD_LABELS, PAPER_ORDER, add_proof, fill, names
from tests.in_process import tmabench
from tests.support import run_cli
from tests.tables.test_latex import typeset
from tmabench.analysis import load_study
from tmabench.tables import contents
from tmabench.tables.formats import Table, as_text, cells
from tmabench.tables.saving import write_analysis

SHOWN_LABELS = [label.replace("\u202e", "\\u202e") for label in AWKWARD_LABELS]


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("awkward")
    lifts = PAPER_ORDER | {label: 4 + place for place, label in enumerate(AWKWARD_LABELS)}
    fill(folder, [name for number in "1234" for name in names(f"corr{number}", 1)], lifts)
    fill(folder, ["@a", "b\\", "c&d"], lifts, group="[50% | #own]")
    add_proof(folder, "@a")
    analysis = load_study(folder, algorithms=list(lifts))
    write_analysis(analysis, folder / "analysis")
    return analysis, folder / "analysis"


def test_csv_holds_no_formula_and_every_label(written):
    for path in written[1].glob("*.csv"):
        header, *rows = csv.reader(path.read_text(encoding="utf-8").splitlines())
        assert all(len(row) == len(header) for row in rows)
        assert not any(re.match(r"[=+@]|-\D", cell) for row in rows for cell in row)
    rows = csv.DictReader((written[1] / "runs.csv").read_text(encoding="utf-8").splitlines())
    labels = {row["algorithm"].removeprefix("'") for row in rows}
    assert labels == {*PAPER_ORDER, *SHOWN_LABELS}


def test_markdown_renders_labels_as_they_are(written):
    parser = MarkdownIt("commonmark").enable(["table", "strikethrough"])
    page = parser.render((written[1] / "table2.md").read_text(encoding="utf-8"))
    shown = {html.unescape(cell) for cell in re.findall(r"<td[^>]*>([^<]*)</td>", page)}
    assert {*SHOWN_LABELS, "[50% | #own]"} <= shown
    assert "<strong>1.00</strong>" in page
    assert "<img" not in parser.render((written[1] / "summary.md").read_text(encoding="utf-8"))


def test_terminal_columns_line_up(written):
    text = as_text(contents.table2(written[0])[0]).replace("算法", "wide")
    lines = re.findall(r".*\d\.\d\d +[\d.]+ +\d+\.\d\d", text)
    assert len(lines) == 40
    assert len({len(line) for line in lines}) == 1


def test_terminal_escapes_are_spelled_out():
    text = as_text(Table("t", "l", [cells("h")], [[cells("a\x1b[2J\nb")]]))
    assert "a\\x1b[2J\\nb" in text


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles(written):
    folder = written[1]
    assert "\\begin{longtable}" in (folder / "table2.tex").read_text(encoding="utf-8")
    assert "Missing character" not in typeset(folder, [path.name for path in folder.glob("*.tex")])
    labels = re.findall(r"newlabel\{tab:(.*?)\}", (folder / "all.aux").read_text(errors="replace"))
    tables = sum(
        path.read_text(encoding="utf-8").count("\\caption") for path in folder.glob("*.tex")
    )
    assert len(set(labels)) == tables == 15


def test_the_command_writes_a_subset_elsewhere(tmp_path):
    fill(tmp_path / "results/one", names(count=1), PAPER_ORDER | {"a,β": 0})
    options = ["--alg", "a,β", "--alg", "TLP", "--igd", "raw", "--out", "my 'tables'"]
    done = run_cli("analyze", *options, cwd=tmp_path, env={"PYTHONIOENCODING": "ascii"})
    assert "TLP" in done.stdout
    assert "NSGA-II 1" not in done.stdout
    assert (tmp_path / "my 'tables'/table2.csv").read_text(encoding="utf-8").splitlines() == [
        "class,id,algorithm,hv_rank,igd_rank,time_s,instances,runs,group",
        "corr,1,tlp,2.0,2.0,2.0,1,1,corr 1",
        'corr,1,"a,β",1.0,1.0,0.0,1,1,corr 1',
    ]
    assert not (tmp_path / "results/one/analysis").exists()


def test_the_command_names_an_unknown_label(tmp_path):
    fill(tmp_path, names(count=1))
    done = tmabench("analyze", "--results", tmp_path, "--alg", "tmaa", status=2)
    assert "Did you mean 'tma'?" in done.stderr
