"""The built-in algorithms by name. Importing this module does not import numba."""

import hashlib
import re
from collections.abc import Mapping

from tmabench.algorithms.parameters import Nsga2Parameters, Parameters, TlpParameters, TmaParameters
from tmabench.problem.instance import Instance

PARAMETERS: dict[str, type[Parameters]] = {
    "tma": TmaParameters,
    "tlp": TlpParameters,
    "nsga2": Nsga2Parameters,
}
# Not among the above: a label `Exact` from before this solver must keep its spelling.
EXACT = "exact"
DISPLAY_NAMES = {"tma": "TMA", "tlp": "TLP", "nsga2": "NSGA-II"}


def builtin_name(spelling: str) -> str | None:
    """The built-in algorithm that `spelling` means (`NSGA-II` is `nsga2`), if any."""
    plain = re.sub(r"[-_ ]", "", spelling.lower()).replace("nsgaii", "nsga2")
    return plain if plain in PARAMETERS else None


def display_names(labels: list[str]) -> dict[str, str]:
    """The paper's names for its algorithms, unless another label is spelled that way."""
    names = {label: DISPLAY_NAMES.get(label, label) for label in labels}
    return {label: label if name in labels else name for label, name in names.items()}


def complete_parameters(algorithm: str, values: Mapping[str, object]) -> dict[str, object]:
    """All parameters of a built-in algorithm: `values`, checked, over the defaults."""
    return PARAMETERS[algorithm].from_mapping(values).as_mapping()


def check_objectives(algorithm: str, values: Mapping[str, object], n_obj: int) -> None:
    """Raise a `ParameterError` if a built-in algorithm cannot run on `n_obj` objectives so."""
    PARAMETERS[algorithm].from_mapping(values).check_objectives(n_obj)


def stream_seed(master_seed: int, algorithm: str, instance: Instance, seed: int) -> int:
    """The 64 bits that start a run's random stream. Nothing else has a say in them."""
    key = f"{master_seed}\n{algorithm}\n{instance.fingerprint}\n{seed}"
    return int.from_bytes(hashlib.sha256(key.encode()).digest()[:8], "little")
