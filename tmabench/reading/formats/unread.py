"""Formats that are not read, so that an error can name them and the way round."""

import re

from tmabench.errors import TmabenchError
from tmabench.reading.decoding import TextFile

_SIGNS = {
    "GraphML": (r"<graphml\b", "networkx.read_graphml"),
    "GEXF": (r"<gexf\b", "networkx.read_gexf"),
    "XML": (r"\A\s*<(\?xml|!DOCTYPE|\w+[^<>]*>\s*<)", None),
    "GML": (r"^\s*graph\s*\[", "networkx.read_gml"),
    "Graphviz DOT": (r"^\s*(strict\s+)?(di)?graph\b[^{\n]*\s*\{", "networkx.nx_pydot.read_dot"),
    "Pajek": (r"^\*vertices\s", "networkx.read_pajek"),
    "LEDA": (r"^LEDA\.GRAPH", "networkx.read_leda"),
    "Matrix Market": (r"\A%%MatrixMarket", None),
    "SteinLib STP": (r"\A33D32945", None),
    "JSON": (r'\A\s*(\{\s*"|\[\s*[\[{])', None),
}


def refuse_unread_format(file: TextFile) -> None:
    beginning = file.beginning()
    for name, (sign, reader) in _SIGNS.items():
        if re.search(sign, beginning, re.IGNORECASE | re.MULTILINE):
            way = (
                f"Load it with {reader}, and then call tmabench.Instance.from_networkx, or save "
                "it with networkx.write_edgelist."
                if reader
                else "Save its edges as a table with the columns u, v, w1, w2, or load it in "
                "Python and call tmabench.Instance.from_arrays."
            )
            raise TmabenchError(f"{file.path} is {name}, which tmabench does not read. {way}")
