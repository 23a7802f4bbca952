"""A study: what to run and where its files go."""

from dataclasses import dataclass
from pathlib import Path

from tmabench.study.config import Config


@dataclass(frozen=True)
class Study:
    """`instances` is the folder of generated KNW files. `command` is kept as provenance."""

    config: Config
    results: Path
    instances: Path
    command: str = ""
