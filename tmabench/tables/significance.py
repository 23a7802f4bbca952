"""Friedman's and Holm's tests, laid out as tables for readers."""

import pandas as pd

from tmabench.analysis.coverage_notes import cell_list
from tmabench.analysis.ranking import INDICATORS, Row
from tmabench.analysis.statistics import ASYMPTOTIC, LEVEL
from tmabench.analysis.study import Analysis
from tmabench.phrases import counted
from tmabench.tables.contents import ABSENT, conditions, pooled_distances, records, sections_by
from tmabench.tables.formats import Cell, Line, Table, cells
from tmabench.tables.overall import TITLES


def _p_value(value: float) -> str:
    if pd.isna(value):
        return ABSENT
    return f"{value:.4f}" if value >= 1e-4 else "<0.0001"


def _side_by_side(tests: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """One row for both indicators, with a column suffix for each."""
    hv, igd = (tests[tests["indicator"] == indicator] for indicator in INDICATORS)
    return hv.merge(igd, on=keys, suffixes=("_hv", "_igd"))


def _test_legend(tests: pd.DataFrame) -> list[str]:
    untested = tests[tests["note"] != ""].groupby("note", sort=False)
    counted = tests[tests["method"] != ASYMPTOTIC].groupby("method", sort=False)
    return [
        *(f"The p-value is {method} in {cell_list(rows)}." for method, rows in counted),
        *(f"Not tested, {reason}: {cell_list(rows)}." for reason, rows in untested),
    ]


def friedman(analysis: Analysis) -> list[Table]:
    def line(row: Row) -> Line:
        texts = [row["instances"], row["algorithms"]]
        for name in INDICATORS:
            test = [f"{row[f'statistic_{name}']:.2f}", _p_value(row[f"p_value_{name}"])]
            texts += [ABSENT, ABSENT] if row[f"note_{name}"] else test
        return cells(*texts)

    header = [
        [Cell(span=3), Cell("HV", span=2), Cell("IGD", span=2)],
        cells("Group", "Instances", "Algorithms", *("Statistic", "p") * 2),
    ]
    rows = _side_by_side(analysis.friedman, ["group", "instances", "algorithms"])
    legend = ["The statistic is chi-squared, corrected for ties."]
    legend += _test_legend(analysis.friedman)
    sections = sections_by(rows, "group", line)
    return [
        Table(
            "Friedman tests", "lrrrrrr", header, sections, legend, "friedman", conditions(analysis)
        )
    ]


def holm(analysis: Analysis) -> list[Table]:
    def line(row: Row) -> Line:
        texts = [analysis.names[row["algorithm"]]]
        for name in INDICATORS:
            test = [f"{row[f'z_{name}']:.2f}", _p_value(row[f"p_holm_{name}"])]
            texts += [ABSENT, ABSENT] if row[f"note_{name}"] else test
            texts.append(row[f"verdict_{name}"])
        return cells(*texts)

    control = analysis.names[analysis.control]
    header = [
        [Cell(span=2), Cell("HV", span=3), Cell("IGD", span=3)],
        cells("Group", "Alg.", *("z", "Holm p", "Verdict") * 2),
    ]
    sections = sections_by(_side_by_side(analysis.holm, ["group", "algorithm"]), "group", line)
    legend = [f"Two-sided, at level {LEVEL}. Worse means significantly worse than {control}."]
    if not sections:
        legend = [f"There is no other algorithm to compare {control} with."]
    legend += _test_legend(analysis.holm)
    caption = f"Holm tests against {control}"
    return [Table(caption, "llrrlrrl", header, sections, legend, "holm", conditions(analysis))]


def overall(analysis: Analysis) -> list[Table]:
    """Both tests with all shared instances as their blocks, for four indicators."""
    rows = analysis.overall
    if rows["algorithm"].nunique() < 2:
        return []
    sections = [
        [_overall_line(row, analysis, is_first=not place) for place, row in enumerate(records(own))]
        for _, own in rows.groupby("indicator", sort=False)
    ]
    control = analysis.names[analysis.control]
    legend = [
        f"Mean ranks on {counted(rows['instances'].iloc[0], 'instance')}, 1 is best. Holm's tests"
        f" are two-sided, at level {LEVEL}. Worse means significantly worse than {control}.",
        *pooled_distances(analysis),
    ]
    if methods := sorted({*rows["method"].dropna(), *rows["friedman_method"].dropna()}):
        legend.append(f"The p-values are {' or '.join(methods)}.")
    legend += [f"Not tested, {reason}." for reason in rows["note"].unique() if reason]
    header = [cells("Indicator", "Friedman p", "Alg.", "Rank", "Holm p", "Verdict")]
    caption = "Mean ranks and tests over all instances"
    return [Table(caption, "lrlrrl", header, sections, legend, "overall", conditions(analysis))]


def _overall_line(row: Row, analysis: Analysis, is_first: bool) -> Line:
    title = TITLES[row["indicator"]]
    opening = [title[0].upper() + title[1:], _p_value(row["friedman_p"])] if is_first else ["", ""]
    test = ["", "control"]
    if row["algorithm"] != analysis.control:
        test = [_p_value(row["p_holm"]), row["verdict"]]
    return cells(*opening, analysis.names[row["algorithm"]], f"{row['mean_rank']:.2f}", *test)
