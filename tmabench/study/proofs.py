"""What `prove` has stored."""

from tmabench.phrases import aligned
from tmabench.store.record import RunKey
from tmabench.study.plan import Study, study_sources


def proof_table(study: Study) -> str:
    """A line for each of the study's instances, with the size of its front if that is proven."""
    (spec,) = study.config.algorithms
    rows = [("instance", "points", "CPU seconds")]
    for source in study_sources(study):
        header = study.store.read_run_header(RunKey(spec.label, source.name, 1))
        if header is None or not header.get("is_exact"):
            rows.append((source.name, "not proven", ""))
        else:
            rows.append((source.name, str(header["point_count"]), f"{header['cpu_time']:.2f}"))
    return "\n".join(aligned(rows, "<>>"))
