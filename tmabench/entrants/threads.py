"""The lock that lets a search's threads share an evaluator and a clock."""

import functools
import os
import threading
from collections.abc import Callable
from typing import Any, TypeVar, cast

Method = TypeVar("Method", bound=Callable[..., Any])

# One for all evaluators, which can thus be copied and pickled. Their kernels hold the
# interpreter's lock anyway.
LOCK = threading.RLock()
if hasattr(os, "register_at_fork"):
    # A child must not inherit it from a thread that the child does not have.
    os.register_at_fork(
        before=LOCK.acquire, after_in_parent=LOCK.release, after_in_child=LOCK.release
    )


def locked(method: Method) -> Method:
    """Let threads call it one at a time."""

    @functools.wraps(method)
    def call(*arguments: Any, **keywords: Any) -> Any:
        with LOCK:
            return method(*arguments, **keywords)

    return cast(Method, call)
