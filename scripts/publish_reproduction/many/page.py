"""The tables of docs/many-objectives.md."""

import pandas as pd

from scripts.publish_reproduction.many.measures import PROVEN, SUMS, UNDER_BEST, UNIFORM
from scripts.publish_reproduction.markdown import (
    Page,
    Read,
    evidence,
    interval,
    marked_ranks,
    numbers,
    table,
)
from scripts.publish_reproduction.studies import ROOT
from tmabench.analysis.paper import ALGORITHMS, CONTROL
from tmabench.analysis.ranking import ALL_CLASSES, INDICATORS, by_class
from tmabench.analysis.statistics import LEVEL
from tmabench.phrases import counted


def scope(read: Read) -> str:
    means = _where(read("many_means"), "algorithm", *ALGORITHMS)
    return (
        f"These results rest on {means['runs'].sum():,} runs: {means['instance'].nunique()}"
        f" instances, three algorithms and **{counted(int(means['runs'].max()), 'seed')}**."
    )


def lead(read: Read) -> str:
    tests = _where(read("many_nemenyi"), "algorithm", CONTROL)
    significant = tests[tests["p_value"] < LEVEL]
    rivals = _where(_where(read("many_effects"), "default", CONTROL), "variant", *ALGORITHMS)
    rows = []
    for (n_obj, name), own in _cells(read("many_ranks")):
        ranks = []
        for indicator in INDICATORS:
            column = f"{indicator}_rank"
            rank_of = own.set_index("algorithm")[column]
            differing = _where(_of(significant, n_obj, name), "indicator", indicator)["other"]
            worse = [label for label in differing if rank_of[label] > rank_of[CONTROL]]
            ranks.append(marked_ranks(own, column, worse))
        volumes = _where(_of(rivals, n_obj, name), "measure", "hv")["ratio"]
        rows.append([n_obj, name, *ranks, numbers(100 * volumes, 1)])
    return table(["Objectives", "Class", "HV", "IGD", "HV of TLP and NSGA-II (% of TMA's)"], rows)


def lead_best(read: Read) -> str:
    return _against(read, UNDER_BEST["tlp"], UNDER_BEST[CONTROL])


def roulette(read: Read) -> str:
    return _against(read, UNIFORM, CONTROL)


def _against(read: Read, variant: str, default: str) -> str:
    effects = _where(_where(read("many_effects"), "variant", variant), "default", default)
    rows = []
    for n_obj, own in _where(effects, "class", ALL_CLASSES).groupby("n_obj"):
        hv, igd = (own.set_index("measure").loc[indicator] for indicator in INDICATORS)
        rows.append([n_obj, interval(hv, 4), *evidence(hv), interval(igd, 3)])
    return table(["Objectives", "HV", "Better, worse", "p", "IGD"], rows)


def true_gaps(read: Read) -> str:
    baseline = _where(_where(read("many_means"), "n_obj", PROVEN), "algorithm", SUMS)
    others = [dict(by_class(gaps)) for gaps in (read("many_limit_costs"), baseline)]
    rows = []
    for name, own in read("many_archive_costs").groupby("class", sort=False):
        rows.append(
            [
                name,
                numbers(100 * own["true_gap"], 2),
                numbers(100 * own["true_gap_best"], 2),
                numbers(100 * own["archive_share"], 0),
                *(f"{100 * gaps[name]['true_gap'].mean():.2f}" for gaps in others),
            ]
        )
    titles = ("Archive", "Best", "Caused by the archive", "300 optimal points", "Weighted sums")
    return table(["Class", *(f"{title} (%)" for title in titles)], rows)


def sums(read: Read) -> str:
    rows = []
    for (n_obj, name), own in _cells(_where(read("many_effects"), "default", SUMS)):
        row: list[object] = [n_obj, name]
        for labels in (ALGORITHMS, UNDER_BEST.values()):
            hv = _where(_where(own, "measure", "hv"), "variant", *labels)
            row += [numbers(100 * hv["ratio"], 1), numbers(hv["better"], 0)]
        rows.append(row)
    header = ["HV, archive (%)", "Wins, archive", "HV, best (%)", "Wins, best"]
    return table(["Objectives", "Class", *header], rows)


def _cells(rows: pd.DataFrame) -> list[tuple[tuple[int, str], pd.DataFrame]]:
    """The rows of each number of objectives and class."""
    return list(rows[rows["class"] != ALL_CLASSES].groupby(["n_obj", "class"], sort=False))


def _of(rows: pd.DataFrame, n_obj: int, name: str) -> pd.DataFrame:
    return _where(_where(rows, "n_obj", n_obj), "class", name)


def _where(rows: pd.DataFrame, column: str, *values: object) -> pd.DataFrame:
    return rows[rows[column].isin(values)]


PAGE = Page(
    ROOT / "docs" / "many-objectives.md", [scope, lead, lead_best, roulette, true_gaps, sums]
)
