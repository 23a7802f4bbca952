import pytest

from tmabench.reading.instances import read_instance


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    """Reads a text as `graph.txt`, or several as `graph.txt+second.txt+part3.txt+...`."""
    folder = tmp_path_factory.mktemp("reader")

    def read(*contents, columns=None):
        names = ["graph.txt", "second.txt", *(f"part{k + 1}.txt" for k in range(2, len(contents)))]
        paths = [folder / name for name in names[: len(contents)]]
        for path, content in zip(paths, contents, strict=True):
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_instance("+".join(map(str, paths)), columns)

    return read
