"""Fill the compile cache. It needs only numba, so it can run while pip installs the rest.

python -m scripts.compile_kernels N_OBJ NAME [NAME ...]
"""

import gc
import sys

from tmabench.entrants.evaluator import compile_evaluator
from tmabench.exact.solver import compile_exact
from tmabench.solving.builtin import compile_kernels

if __name__ == "__main__":
    n_obj = int(sys.argv[1])
    for name in sys.argv[2:]:
        if name == "exact":
            compile_exact(n_obj)
        elif name == "evaluator":
            compile_evaluator(n_obj)
        else:
            compile_kernels([name], n_obj)
    # Python would take a second to free the compiler's objects on its way out.
    gc.freeze()
