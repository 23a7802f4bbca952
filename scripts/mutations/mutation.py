"""One deliberate fault, as replacements in the text of one source file."""

from pathlib import Path
from typing import NamedTuple

# It notices every change of a front, but cannot say that a front was ever right.
CHECKSUM_TEST = "tests/store/test_revision.py"


class StaleError(Exception):
    """The source or the tests have changed, and the mutation must follow them."""


class Mutation(NamedTuple):
    """`tests` is a pytest node: the file or the test that should notice the fault."""

    name: str
    source: str
    tests: str
    replacements: dict[str, str]

    def mutated_text(self, root: Path) -> str:
        """The source with all replacements made at once, so that two may swap their texts."""
        test_file, _, test_name = self.tests.partition("::")
        for path in (self.source, test_file):
            if not (root / path).is_file():
                raise StaleError(f"{self.name}: there is no file {path}")
        if test_file == CHECKSUM_TEST:
            raise StaleError(f"{self.name}: the checksum of the fronts does not count as a test")
        test_text = (root / test_file).read_text(encoding="utf-8")
        if test_name and f"def {test_name.partition('[')[0]}(" not in test_text:
            raise StaleError(f"{self.name}: {test_file} has no {test_name}")

        text = original = (root / self.source).read_text(encoding="utf-8")
        for old in self.replacements:
            if (count := original.count(old)) != 1:
                raise StaleError(f"{self.name}: {self.source} has {old!r} {count} times, not once")
        for old in sorted(self.replacements, key=original.index, reverse=True):
            start = original.index(old)
            text = text[:start] + self.replacements[old] + text[start + len(old) :]
        try:
            compile(text, self.source, "exec")
        except SyntaxError as error:
            raise StaleError(f"{self.name}: the mutated source is not Python: {error}") from None
        return text


def faults(source: str, tests: str, named: dict[str, dict[str, str]]) -> list[Mutation]:
    return [Mutation(name, source, tests, texts) for name, texts in named.items()]
