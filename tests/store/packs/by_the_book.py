"""Packs taken apart and put together as the formats page says, with none of tmabench's code."""

import hashlib
import itertools
import json
import struct
import zlib


def take_apart(content):
    """The index, with the unpacked bytes in place of each part's description."""
    first_line, _, rest = content.partition(b"\n")

    def unpack(part):
        nonlocal rest
        stored, rest = rest[: part["stored"]], rest[part["stored"] :]
        unpacked = zlib.decompressobj().decompress(stored)
        assert (hashlib.sha256(stored).hexdigest(), len(unpacked)) == (part["sha256"], part["size"])
        return unpacked

    index = json.loads(unpack(json.loads(first_line)["index"]))
    for block in index["blocks"]:
        block["text"], block["numbers"] = unpack(block["text"]), unpack(block["numbers"])
    assert rest == b""
    return index


def put_together(index, stated=None, version=1):
    """With true checksums. `stated` overrides what is said of the last block's text."""
    stored = []

    def pack(content):
        stored.append(zlib.compress(content))
        checksum = hashlib.sha256(stored[-1]).hexdigest()
        return {"stored": len(stored[-1]), "size": len(content), "sha256": checksum}

    blocks = [
        block | {"text": pack(block["text"]), "numbers": pack(block["numbers"])}
        for block in index["blocks"]
    ]
    blocks[-1]["text"] |= stated or {}
    part = pack(json.dumps(index | {"blocks": blocks}).encode())
    first_line = json.dumps({"format": "tmabench-pack", "format_version": version, "index": part})
    return b"".join([first_line.encode(), b"\n", stored[-1], *stored[:-1]])


def entries_of(block):
    """Each entry's name or key, its lines, and its points."""
    numbers, count = block["numbers"], len(block["numbers"]) // 8
    words = iter([int.from_bytes(numbers[position::count], "little") for position in range(count)])
    for entry, text in zip(block["entries"], block["text"].split(b"\n\n")[:-1], strict=True):
        length, kind = next(words), next(words)
        f1, f2 = (
            [
                struct.unpack("<d" if kind else "<q", struct.pack("<Q", total % 2**64))[0]
                for total in itertools.accumulate(itertools.islice(words, length))
            ]
            for _ in range(2)
        )
        yield entry, text.split(b"\n"), [list(pair) for pair in zip(f1, f2[::-1], strict=True)]
