"""The `.tree` files of the mo-mst solver: a line `mmst n m k ...`, then `e u v w1 ... wk`."""

import re

from tmabench.reading.columns import Choice
from tmabench.reading.formats.dimacs import typed_lines
from tmabench.reading.listed_edges import Count, InstanceFile, Listing, stated_counts

_SIZES = re.compile(r"\s*mmst\s+([0-9]{1,18})\s+([0-9]{1,18})\s+([0-9]{1,3})(\s|$)")


def listing(file: InstanceFile, choice: Choice) -> Listing | None:
    for number, text in file.head:
        if sizes := _SIZES.match(text):
            counts = stated_counts(file.path, [Count(int(sizes[k]), number) for k in (1, 2)])
            remarks = {}
            if (top := file.head[0].number) < number:
                remarks["the text above the `mmst` line is skipped"] = top
            return typed_lines(file, choice, number + 1, counts, remarks, weights=int(sizes[3]))
        if text.split()[:1] == ["e"]:
            break
    return None
