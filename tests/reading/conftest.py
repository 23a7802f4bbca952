import pytest

from tmabench.reading.instances import read_instance


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    """Reads a text as `graph.txt`, or two as the pair `graph.txt+second.txt`."""
    folder = tmp_path_factory.mktemp("reader")

    def read(*contents, columns=None):
        paths = [folder / name for name in ("graph.txt", "second.txt")[: len(contents)]]
        for path, content in zip(paths, contents, strict=True):
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_instance("+".join(map(str, paths)), columns)

    return read
