"""`tmabench generate`."""

import logging
from pathlib import Path
from typing import Annotated

import typer

from tmabench.cli.options import DEFAULT_INSTANCES, Classes, Ids, InstancesFolder, Texts, checked
from tmabench.errors import TmabenchError

logger = logging.getLogger(__name__)

AnySizes = Annotated[
    Texts,
    typer.Option(
        "--size",
        metavar="N",
        help="50, 100, 200, ..., 1000, or any size for a new instance. Repeat it, or use commas.",
    ),
]
Alpha = Annotated[
    float | None,
    typer.Option(
        "--alpha",
        "--factor",
        metavar="X",
        help="New instance: the correlation factor, 0 to 1 (corr) or -1 to 0 (anticorr).",
    ),
]
Eta = Annotated[
    float | None,
    typer.Option(
        metavar="X", help="New conc instance: the upper end of the cheap weights, 0 to 1."
    ),
]
Zeta = Annotated[
    float | None,
    typer.Option(
        metavar="X", help="New conc instance: the lower end of the cheap weights, 0 to 1."
    ),
]
InstanceSeeds = Annotated[
    Texts,
    typer.Option(
        "--seed",
        metavar="N",
        help="New instance: its seed. Repeat it, or use commas.  [default: 1]",
    ),
]


def generate(
    classes: Classes = None,
    sizes: AnySizes = None,
    ids: Ids = None,
    alpha: Alpha = None,
    eta: Eta = None,
    zeta: Zeta = None,
    seeds: InstanceSeeds = None,
    instances: InstancesFolder = DEFAULT_INSTANCES,
) -> None:
    """Write the study's instances, or new ones.

    Their paths are printed.
    """
    if alpha is None and eta is None and zeta is None and not seeds:
        paths = _study_instances(classes, sizes, ids, instances.expanduser())
    elif ids:
        raise TmabenchError("--id picks instances of the study; a new instance has none")
    else:
        shape = {"alpha": alpha, "eta": eta, "zeta": zeta}
        paths = _new_instances(classes, sizes, seeds, shape, instances.expanduser())
    print(*paths, sep="\n")


def _study_instances(classes: Texts, sizes: Texts, ids: Texts, folder: Path) -> list[Path]:
    from tmabench.problem.catalogue import select
    from tmabench.problem.knw import ensure_file
    from tmabench.progress import track

    try:
        chosen_sizes = checked("sizes", "--size", sizes) if sizes else None
    except TmabenchError as error:
        advice = "For a new instance add --alpha, or --eta and --zeta."
        raise TmabenchError(f"{error} {advice}") from None
    chosen_classes = checked("classes", "--class", classes) if classes else None
    entries = select(chosen_classes, chosen_sizes, checked("ids", "--id", ids) if ids else None)
    paths = [ensure_file(entry, folder) for entry in track(entries, "Generating")]
    logger.info("Instances in %s that match the authors' SHA-256: %d", folder, len(paths))
    return paths


def _new_instances(
    classes: Texts, sizes: Texts, seeds: Texts, shape: dict[str, float | None], folder: Path
) -> list[Path]:
    from tmabench.files import write_atomically
    from tmabench.problem.knw import MAX_COMPLETE_VERTICES, MAX_SEED, generate_new
    from tmabench.problem.writer import format_instance
    from tmabench.progress import track

    knw_classes = checked("classes", "--class", classes) if classes else []
    if len(knw_classes) != 1 or not sizes:
        raise TmabenchError("a new instance needs one --class and a --size")
    wanted = [
        (n, seed)
        for n in _whole_numbers("--size", sizes, 2, MAX_COMPLETE_VERTICES)
        for seed in _whole_numbers("--seed", seeds or ["1"], 1, MAX_SEED)
    ]
    paths = []
    for n, seed in track(wanted, "Generating"):
        instance = generate_new(knw_classes[0], n, seed, **shape)
        paths.append(folder / f"{instance.name}.in")
        write_atomically(paths[-1], format_instance(instance))
    return paths


def _whole_numbers(flag: str, texts: list[str], low: int, high: int) -> list[int]:
    from tmabench.config.values import located, whole_number, words

    with located(flag):
        return [whole_number(word, low, high) for word in words(texts)]
