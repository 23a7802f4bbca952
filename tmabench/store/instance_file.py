"""The JSON object that describes an instance in a results folder."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from tmabench.store.documents import dump_document, faults_as_damage, typed_values
from tmabench.store.record import InstanceRecord

_TYPES = {
    "name": str,
    "sha256": str,
    "n": int,
    "m": int,
    "knw_class": str | None,
    "id": int | None,
    "group": str,
    "source": str | None,
    "integral": bool,
}


def format_instance_record(record: InstanceRecord) -> str:
    content = {key: getattr(record, key) for key in _TYPES}
    if record.columns is not None:
        content["columns"] = record.columns
    return dump_document("instance", content | {"hull": record.hull.tolist()}, record.n_obj > 2)


def instance_record(document: Mapping[str, Any], path: Path) -> InstanceRecord:
    """Raises DamagedFile unless the object is whole."""
    with faults_as_damage(path):
        hull = np.array(document.get("hull"), dtype=np.float64)
        if hull.ndim != 2 or hull.shape[1] < 2 or not np.isfinite(hull).all():
            raise ValueError("its hull is not a list of points")
        listed = typed_values(document, {"columns": list | None})["columns"]
        columns = None if listed is None else tuple(map(str, listed))
        return InstanceRecord(**typed_values(document, _TYPES), columns=columns, hull=hull)
