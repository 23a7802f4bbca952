"""The faults. Each is a name and the texts that it replaces, grouped by source file and tests.

A text must occur exactly once in its file. Name the narrowest tests that should notice: the
assembly tests run the mutated module as Python, while the others have to compile it.
"""

import importlib
import pkgutil

MUTATIONS = [
    mutation
    for module in pkgutil.iter_modules(__path__)
    for mutation in importlib.import_module(f"{__name__}.{module.name}").MUTATIONS
]
