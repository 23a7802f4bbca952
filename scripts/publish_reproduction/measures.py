"""What the reproduction says of the paper's study, beyond the tables of `tmabench analyze`."""

import pandas as pd

import tmabench
from tmabench.analysis.indicators import ROUNDING_NOISE
from tmabench.analysis.paper import CRITERIA, SEEDS
from tmabench.analysis.ranking import INDICATORS, by_class

# The instance on which the authors' TLP was measured, and the archive that it ships with.
AUTHORS_INSTANCE, AUTHORS_ARCHIVE = "500.anticorr3", 100_000


def costs(means: pd.DataFrame) -> pd.DataFrame:
    """CPU-hours spent and for 30 seeds, and the slowest instance against corr1 of its size."""
    corr1 = means[means["instance"].str.endswith(".corr1")].set_index(["algorithm", "n"])["time_s"]
    means = means.join(corr1.rename("corr1_s"), on=["algorithm", "n"])
    means["against_corr1"] = means["time_s"] / means["corr1_s"]
    rows = []
    for algorithm, own in [*means.groupby("algorithm", sort=False), ("all", means)]:
        slowest = own.loc[own["against_corr1"].idxmax()]
        rows.append(
            {
                "algorithm": algorithm,
                "mean_time_s": own["time_s"].mean(),
                "cpu_hours": (own["time_s"] * own["runs"]).sum() / 3600,
                f"cpu_hours_{SEEDS}_seeds": SEEDS * own["time_s"].sum() / 3600,
                "slowest_instance": slowest["instance"],
                "against_corr1": slowest["against_corr1"],
            }
        )
    return pd.DataFrame(rows)


def true_gaps(means: pd.DataFrame) -> pd.DataFrame:
    """By class and algorithm: the distance from the optimum, and the share of it that is forced.

    An instance `fits` if the archive can hold its whole front, and is `solved` if every run
    found all of it.
    """
    return pd.DataFrame(
        {
            "class": name,
            "algorithm": algorithm,
            "instances": len(own),
            "true_gap": own["true_gap"].mean(),
            "median_true_gap": own["true_gap"].median(),
            "floor_gap": own["floor_gap"].mean(),
            "forced_share": own["floor_gap"].sum() / own["true_gap"].sum(),
            "optimal_share": own["optimal_share"].mean(),
            "fits": (own["floor_gap"] <= ROUNDING_NOISE).sum(),
            "solved": (own["true_gap"] <= ROUNDING_NOISE).sum(),
        }
        for name, scope in by_class(means)
        for algorithm, own in scope.groupby("algorithm", sort=False)
    )


def references(pool: tmabench.Analysis, exact: tmabench.Analysis) -> pd.DataFrame:
    """Each cell's winner, order and Holm verdicts against the pooled runs and the exact front."""
    keys = ["group", "indicator"]
    columns = [*keys, *CRITERIA]
    return pool.comparison.cells[columns].merge(
        exact.comparison.cells[columns], on=keys, suffixes=("_pool", "_exact")
    )


def archive_costs(archived: pd.DataFrame, best: pd.DataFrame) -> pd.DataFrame:
    """The true gaps of the same searches under both rules, and the share due to the archive."""
    keys = ["instance", "algorithm", "seed"]
    pairs = archived.merge(best[[*keys, "true_gap"]], on=keys, suffixes=("", "_best"))
    return pd.DataFrame(
        {
            "class": name,
            "algorithm": algorithm,
            "seeds": own["seed"].nunique(),
            "true_gap": own["true_gap"].mean(),
            "true_gap_best": own["true_gap_best"].mean(),
            "archive_share": 1 - own["true_gap_best"].sum() / own["true_gap"].sum(),
        }
        for name, scope in by_class(pairs)
        for algorithm, own in scope.groupby("algorithm", sort=False)
    )


def best_cells(archived: tmabench.Analysis, best: tmabench.Analysis) -> pd.DataFrame:
    """Each cell's winners under both rules."""
    keys = ["group", "indicator"]
    winners = [_winners(study.table2) for study in (archived, best)]
    return winners[0].merge(winners[1], on=keys, suffixes=("", "_best"))


def _winners(table2: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for group, own in table2.groupby("group", sort=False):
        for indicator in INDICATORS:
            ranks = own[f"{indicator}_rank"]
            first = " ".join(own.loc[ranks == ranks.min(), "algorithm"])
            rows.append({"group": group, "indicator": indicator, "winner": first})
    return pd.DataFrame(rows)


def archives(paper: tmabench.Analysis) -> pd.DataFrame:
    """TLP's runs on the authors' instance, and a new one with an archive as large as theirs."""
    runs = paper.runs.query("instance == @AUTHORS_INSTANCE and algorithm == 'tlp'")
    instance = tmabench.load_instance(AUTHORS_INSTANCE)
    budget = paper.stored.by_label["tlp"][0].budget
    parameters = {"archive_size": AUTHORS_ARCHIVE}
    front = tmabench.solve(instance, "tlp", evals=budget, seed=1, parameters=parameters).points
    large = {"seed": 1, "points": len(front), "gap": tmabench.bound_gap(instance, front)}
    return pd.concat(
        [
            runs[list(large)].assign(archive_size=paper.point_limit),
            pd.DataFrame([large | parameters]),
        ]
    )
