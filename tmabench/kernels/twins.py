"""The one place that chooses between code tuned for two objectives and its general twin.

A call goes to the general twin if one of its arguments is of a class marked `@general`. In a
kernel numba makes that choice as it compiles, so it costs no time and only one twin is compiled.
"""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar, cast

from numba import types
from numba.core.typing.templates import AbstractTemplate
from numba.extending import lower_builtin

from tmabench.kernels.jit import Function

State = TypeVar("State", bound=type)

_GENERAL_CLASSES: set[type] = set()


def general(state: State) -> State:
    """Mark a named tuple as state for any number of objectives."""
    _GENERAL_CLASSES.add(state)
    return state


class Twins:
    """Two functions with the same arguments, under one name."""

    def __init__(self, for_two: Any, for_many: Any) -> None:
        self.for_two, self.for_many = for_two, for_many

        def dispatcher(arguments: Iterable[Any]) -> Any:
            classes = (getattr(argument, "instance_class", None) for argument in arguments)
            return types.Dispatcher(self._chosen(classes))

        class Typing(AbstractTemplate):
            key = self

            def generic(self, arguments: Any, keywords: Any) -> Any:
                return dispatcher(arguments).get_call_type(self.context, arguments, keywords)

        @lower_builtin(self, types.VarArg(types.Any))
        def emit_call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return context.get_function(dispatcher(signature.args), signature)(builder, values)

        self._numba_type_ = types.Function(Typing)

    def _chosen(self, classes: Iterable[type | None]) -> Any:
        return self.for_two if _GENERAL_CLASSES.isdisjoint(classes) else self.for_many

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self._chosen(map(type, arguments))(*arguments, **keywords)


def twinned(for_many: Callable[..., Any]) -> Callable[[Function], Function]:
    """Put a general twin behind the name of the function below."""

    def join(for_two: Function) -> Function:
        return cast(Function, Twins(for_two, for_many))

    return join
