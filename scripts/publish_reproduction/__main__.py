import argparse
import tempfile
from pathlib import Path

from scripts import publish_reproduction
from scripts.publish_reproduction.files import write_results
from scripts.publish_reproduction.many.page import PAGE as MANY_OBJECTIVES
from scripts.publish_reproduction.page import PAGE as REPRODUCTION
from scripts.publish_reproduction.studies import COMMIT, RESULTS, SOURCES, gather

PAGES = REPRODUCTION, MANY_OBJECTIVES


def main() -> None:
    parser = argparse.ArgumentParser(description=publish_reproduction.__doc__)
    parser.add_argument("commit", nargs="?", help="publish your own runs, which this commit made")
    parser.add_argument(
        "--results",
        type=Path,
        default=Path("results"),
        help=f"holds your runs in the folders {', '.join(SOURCES)}",
    )
    parser.add_argument("--out", type=Path, help="write here, and leave the pages as they are")
    arguments = parser.parse_args()
    if not arguments.commit and arguments.results != parser.get_default("results"):
        parser.error("with --results, name the commit that made those runs")
    with tempfile.TemporaryDirectory() as scratch:
        studies = gather(Path(scratch), arguments.results if arguments.commit else None)
        write_results(studies, arguments.commit or COMMIT, Path(scratch), arguments.out or RESULTS)
    if not arguments.out:
        for page in PAGES:
            page.path.write_text(page.refreshed(RESULTS), encoding="utf-8")


if __name__ == "__main__":
    main()
