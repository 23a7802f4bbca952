import pandas as pd

from tests.analysis.folders import fill, names
from tmabench.analysis import load_study
from tmabench.analysis.paper import published
from tmabench.problem.catalogue import CATALOGUE
from tmabench.solving.registry import complete_parameters


def test_the_shipped_table_has_the_papers_means():
    times = published().table2.groupby("algorithm")["time_s"].mean().round()
    assert times.to_dict() == {"tma": 64, "tlp": 193, "nsga2": 544}


def test_the_shipped_table_is_the_reference_one(reference_data):
    expected = pd.read_csv(reference_data / "knw/table2.csv")
    shipped = published().table2.sort_index()[expected.columns]
    assert shipped.to_numpy().tolist() == expected.to_numpy().tolist()


def test_a_clean_sweep_agrees_except_where_the_paper_has_exceptions(tmp_path):
    comparison = load_study(fill(tmp_path, [entry.name for entry in CATALOGUE])).comparison
    # Anticorr 1 has TLP first by HV and last by IGD; twelve cells have a Holm exception.
    assert comparison.agreement.to_numpy().tolist() == [
        ["winner", 29, 30, 30],
        ["order", 28, 30, 30],
        ["holm", 18, 30, 30],
    ]
    assert comparison.differences == ["Seeds: 1 run per instance here, 30 in the paper."]


def test_each_difference_from_the_paper_is_stated(tmp_path):
    fill(tmp_path, names("conc4", 2), {"tlp": 2, "nsga2": 3}, seeds=2, budget=5000)
    parameters = complete_parameters("tma", {"agent_choice": "uniform"})
    fill(tmp_path, names("conc4", 2), {"tma": 1}, budget=5000, parameters=parameters)
    comparison = load_study(tmp_path).comparison
    assert comparison.differences == [
        "Budget: 5,000 evaluations here, 1,000,000 in the paper.",
        "Seeds: 1 to 2 runs per instance here, 30 in the paper.",
        "Sizes: n = 50, 100 here, 11 sizes from 50 to 1000 in the paper.",
        "Instances: 2 in 1 group here, 165 in 15 in the paper.",
        "Parameters: TMA ran with agent_choice = uniform.",
    ]
    assert list(comparison.agreement["compared"]) == [2, 2, 0]


def test_imported_runs_do_not_stand_for_the_papers_algorithm(tmp_path):
    fill(tmp_path, names(count=1), {"tma": 1})
    fill(tmp_path, names(count=1), {"tlp": 2}, imported_from="a.out")
    assert load_study(tmp_path).comparison.cells.empty
