"""The LaTeX tables as pdflatex sets them."""

import os
import re
import shutil
import subprocess
from itertools import takewhile
from operator import itemgetter

import pytest

from tests.analysis.folders import OWN, add_entrant
from tests.in_process import tmabench
from tmabench.analysis import load_study
from tmabench.tables.saving import write_analysis

pytestmark = pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")


def typeset(folder, names):
    """The log of a plain article with these tables."""
    inputs = "".join(f"\\input{{{name}}}\\clearpage" for name in names)
    preamble = "\\documentclass{article}\\usepackage{booktabs,longtable}"
    (folder / "all.ltx").write_text(f"{preamble}\\begin{{document}}{inputs}\\end{{document}}")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "all.ltx"]
    # TeX makes the fonts it lacks under HOME, which an empty environment does not have.
    env = os.environ | {"HOME": str(folder)}
    done = subprocess.run(command, cwd=folder, env=env, capture_output=True, timeout=300)
    assert done.returncode == 0, done.stdout.decode(errors="replace")
    return (folder / "all.log").read_text(errors="replace")


@pytest.fixture(scope="module")
def four_algorithms(tmp_path_factory):
    folder = tmp_path_factory.mktemp("four")
    selection = ["--size", "50,1000", "--id", "1,5", "--seeds", "5"]
    tmabench("merge", "published", *selection, "--results", folder)
    add_entrant(folder, "mine:search", **OWN)
    return folder


@pytest.mark.parametrize("control", ["mine:search", "tma"])
def test_four_algorithms_fit_a_plain_article(four_algorithms, tmp_path, control):
    write_analysis(load_study(four_algorithms, control=control), tmp_path)
    log = typeset(tmp_path, [path.name for path in tmp_path.glob("*.tex")])
    assert not re.findall("Overfull.*|Float too large.*", log)
    assert (tmp_path / "per_instance-true_gap.tex").read_text().count("\\toprule") == 1


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs pdftotext")
def test_a_mark_stands_clear_of_the_next_number(four_algorithms, tmp_path):
    write_analysis(load_study(four_algorithms, control="mine:search"), tmp_path)
    typeset(tmp_path, ["per_instance-true_gap.tex"])
    boxes = subprocess.check_output(["pdftotext", "-bbox", tmp_path / "all.pdf", "-"], text=True)
    pattern = r'xMin="(.*?)" yMin="(.*?)" xMax="(.*?)".*>(.*)</word>'
    words = [(*map(float, box), text) for *box, text in re.findall(pattern, boxes)]
    words = list(
        takewhile(lambda word: word[-1] != "Win/tie/loss", sorted(words, key=itemgetter(1)))
    )
    assert not [text for *_, text in words if re.search(r"[+*]\d", text)]
    gaps = [
        min(left for left, y, *_ in words if abs(y - top) < 4 and left > start) - right
        for start, top, right, text in words
        if re.fullmatch(r"[\d.]*\+", text)
    ]
    assert min(gaps) > 3.5
