import argparse
import os
import shutil
import sys
import tempfile
from fnmatch import fnmatchcase
from pathlib import Path

from scripts.mutations.catalogue import MUTATIONS
from scripts.mutations.mutation import Mutation, StaleError
from scripts.mutations.trial import BROKEN, FAILED, PASSED, load_libraries, run_tests

ROOT = Path(__file__).resolve().parents[2]
VERDICTS = {FAILED: "caught", PASSED: "SURVIVED", BROKEN: "BROKEN"}


def parse_options() -> tuple[argparse.Namespace, list[Mutation]]:
    parser = argparse.ArgumentParser(
        prog="python -m scripts.mutations",
        description="Put each fault of catalogue/ into a copy of the tree; a test must fail.",
    )
    parser.add_argument(
        "names", nargs="*", metavar="NAME", help="a mutation, or a pattern such as 'tlp-*'"
    )
    parser.add_argument("--quick", action="store_true", help="only check that each still applies")
    parser.add_argument(
        "--cache", type=Path, metavar="DIR", help="keep compiled kernels here for the next run"
    )
    options = parser.parse_args()
    known = [mutation.name for mutation in MUTATIONS]
    for pattern in options.names:
        if not any(fnmatchcase(name, pattern) for name in known):
            parser.error(f"there is no mutation {pattern}; choose from {', '.join(known)}")
    return options, [
        mutation
        for mutation in MUTATIONS
        if any(fnmatchcase(mutation.name, pattern) for pattern in options.names or ["*"])
    ]


def all_apply(mutations: list[Mutation]) -> bool:
    stale = 0
    for mutation in mutations:
        try:
            mutation.mutated_text(ROOT)
        except StaleError as error:
            print(error, file=sys.stderr)
            stale += 1
    print(f"{len(mutations) - stale} of {len(mutations)} mutations apply.", flush=True)
    return not stale


def cpu_seconds() -> float:
    """Of this process and of the trials that have ended."""
    return sum(os.times()[:4])


def try_all(mutations: list[Mutation], scratch: Path) -> int:
    tree, log = scratch / "tree", scratch / "pytest.log"
    for folder in ("tmabench", "tests"):
        shutil.copytree(ROOT / folder, tree / folder, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "pyproject.toml", tree)
    load_libraries()

    outcome = run_tests(tree, sorted({mutation.tests for mutation in mutations}), log)
    if outcome.kind != PASSED:
        print(f"{log.read_text()}\nThe tests fail unmutated: {outcome.detail}", file=sys.stderr)
        return 2
    print(f"Their tests pass unmutated ({cpu_seconds():.0f} CPU seconds).", flush=True)

    caught = 0
    for mutation in mutations:
        source, began = tree / mutation.source, cpu_seconds()
        original = source.read_bytes()
        source.write_text(mutation.mutated_text(tree), encoding="utf-8")
        kind, detail = run_tests(tree, [mutation.tests], log)
        source.write_bytes(original)
        caught += kind == FAILED
        spent = cpu_seconds() - began
        print(f"{VERDICTS[kind]:8} {mutation.name:36} {spent:5.1f} s  {detail}", flush=True)
        if kind == BROKEN:
            print(log.read_text(), file=sys.stderr)
    print(f"{caught} of {len(mutations)} mutations caught in {cpu_seconds():.0f} CPU seconds.")
    return 0 if caught == len(mutations) else 1


def main() -> int:
    options, mutations = parse_options()
    if not all_apply(mutations):
        return 2
    if options.quick:
        return 0
    with tempfile.TemporaryDirectory(prefix="tmabench-mutations-") as folder:
        scratch = Path(folder).resolve()
        # Mutated kernels stay out of the cache from which real studies load theirs.
        os.environ["TMABENCH_CACHE_DIR"] = str((options.cache or scratch / "cache").resolve())
        return try_all(mutations, scratch)


sys.exit(main())
