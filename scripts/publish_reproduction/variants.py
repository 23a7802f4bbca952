"""What a change of reading does. A variant's label is `algorithm-reading`."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import stats

from tmabench import Analysis, load_study
from tmabench.analysis.head_to_head import MAXIMISED
from tmabench.analysis.indicators import ROUNDING_NOISE
from tmabench.analysis.paper import ALGORITHMS, changed_parameters
from tmabench.analysis.ranking import by_class
from tmabench.analysis.statistics import LEVEL

DEFAULT = "default"
MEASURES = ("true_gap", "igd", "time_s")
RESAMPLES = 10_000


def pairs(study: Analysis) -> list[tuple[str, str]]:
    """Each variant's label, with that of its algorithm's default."""
    return [(label, label.partition("-")[0]) for label in study.names if label not in ALGORITHMS]


def rankings(study: Analysis, table: str) -> pd.DataFrame:
    """That table of the three algorithms, scored and ranked afresh under each reading."""
    labels = list(study.names)
    tables = []
    for reading in dict.fromkeys(label.partition("-")[2] for label in labels):
        trio = [f"{one}-{reading}" if f"{one}-{reading}" in labels else one for one in ALGORITHMS]
        ranks = getattr(load_study(study.stored.folder, algorithms=trio, control=trio[0]), table)
        scope = pd.factorize(ranks["group" if "group" in ranks else "class"])[0]
        ranks = ranks.iloc[np.lexsort((ranks["algorithm"].map(trio.index), scope))]
        tables.append(ranks.assign(reading=reading or DEFAULT, change=_change(study, trio)))
    return pd.concat(tables)


def _change(study: Analysis, labels: list[str]) -> str:
    runs = [study.stored.by_label[label][0] for label in labels]
    changes = [changed_parameters(run).items() for run in runs]
    return ", ".join(dict.fromkeys(f"{key}: {value}" for one in changes for key, value in one))


def effects(
    means: pd.DataFrame, compared: list[tuple[str, str]], measures: Sequence[str] = MEASURES
) -> pd.DataFrame:
    """A row for each variant, class and measure, with the instances' means as paired samples."""
    rows = []
    for variant, default in compared:
        for name, scope in by_class(means):
            for measure in measures:
                table = scope.pivot(index="instance", columns="algorithm", values=measure)
                paired = table[[variant, default]].dropna().to_numpy().T
                if measure in MAXIMISED:
                    # Negated, it is better if lower like the others, and the ratio stays.
                    paired = -paired
                key = {"variant": variant, "default": default, "class": name, "measure": measure}
                rows.append(key | effect(*paired))
    return pd.DataFrame(rows)


def effect(variant: np.ndarray, default: np.ndarray) -> dict[str, float]:
    """The ratio of the means, with its bootstrap interval over instances, and Wilcoxon's test.

    A mean of ratios would not do: on some instances every run has a gap of zero.
    """
    gain = default - variant
    gain = gain[np.abs(gain) > ROUNDING_NOISE]
    draws = np.random.default_rng(0).integers(len(variant), size=(RESAMPLES, len(variant)))
    ratios = _ratio(variant[draws].sum(axis=1), default[draws].sum(axis=1))
    low, high = np.quantile(ratios, [LEVEL / 2, 1 - LEVEL / 2], method="closest_observation")
    return {
        "instances": len(variant),
        "ratio": float(_ratio(variant.sum(), default.sum())),
        "low": low,
        "high": high,
        "better": (gain > 0).sum(),
        "worse": (gain < 0).sum(),
        "wilcoxon_p": stats.wilcoxon(gain).pvalue if len(gain) else np.nan,
    }


def _ratio(variant: np.ndarray, default: np.ndarray) -> np.ndarray:
    """Two gaps of zero are level. SciPy's `bootstrap` has no interval if a ratio is not finite."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(variant == default, 1.0, variant / default)
