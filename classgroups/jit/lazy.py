"""The `kernel` decorator, and its choice between Python and compiled code."""

from __future__ import annotations

import functools
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import CodeType, FunctionType
from typing import Any, Literal, TypeVar, cast, overload

import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])
Mode = Literal["interpreted", "compiled"]

# Loading numba takes most of a second, so small work stays in Python until it has added up.
_LARGEST_INTERPRETED_ARRAY = 100 * 100
_INTERPRETED_SECONDS = 0.1
_INTERPRETED_CALLS = 100

_forced: ContextVar[Mode | None] = ContextVar("execution", default=None)
_linking = threading.RLock()


class Kernel:
    """A function together with its two translations, each made on first use."""

    def __init__(
        self, function: FunctionType, interpret: bool, inline: bool, allocates: bool
    ) -> None:
        functools.update_wrapper(self, function)
        self.function = function
        self.inline = inline
        self.allocates = allocates and not inline
        self._interpret = interpret
        self._budget = _INTERPRETED_SECONDS if interpret else 0.0
        self._linked: dict[Mode, Callable[..., Any]] = {}

    def __call__(self, first: Any, *rest: Any) -> Any:
        native = getattr(first, "native", first)  # only a field has one
        if native is None or self.inline:
            return self.linked("interpreted")(first, *rest)
        if (self._budget <= 0 and not _forced.get()) or not self._stays_in_python(first, rest):
            return (self._linked.get("compiled") or self.linked("compiled"))(native, *rest)
        start = time.perf_counter()
        with np.errstate(all="ignore"):  # compiled code is silent about overflow too
            result = self.linked("interpreted")(first, *rest)
        spent = time.perf_counter() - start
        self._budget -= max(spent, _INTERPRETED_SECONDS / _INTERPRETED_CALLS)
        return result

    def _stays_in_python(self, first: Any, rest: tuple[Any, ...]) -> bool:
        if forced := _forced.get():
            return self._interpret and forced == "interpreted"
        if _largest_array((first, *rest)) <= _LARGEST_INTERPRETED_ARRAY:
            return True
        self._budget -= _INTERPRETED_SECONDS / _INTERPRETED_CALLS
        return False

    def callees(self) -> dict[str, Kernel]:
        """The kernels that this one names."""
        known = self.function.__globals__
        names = sorted(_global_names(self.function.__code__))
        return {name: known[name] for name in names if isinstance(known.get(name), Kernel)}

    def linked(self, mode: Mode) -> Callable[..., Any]:
        """A copy of the function whose calls to other kernels stay in the same mode."""
        try:
            return self._linked[mode]
        except KeyError:
            with _linking:
                if mode not in self._linked:
                    self._linked[mode] = self._link(mode)
            return self._linked[mode]

    def _link(self, mode: Mode) -> Callable[..., Any]:
        source = self.function
        callees = {name: callee.linked(mode) for name, callee in self.callees().items()}
        copy = FunctionType(source.__code__, source.__globals__ | callees, source.__name__)
        if mode == "interpreted":
            return copy
        from classgroups.jit.compiler import compile_kernel

        return compile_kernel(self, copy)


def _largest_array(argument: Any) -> int:
    if isinstance(argument, tuple):
        return max(map(_largest_array, argument), default=0)
    return argument.size if isinstance(argument, np.ndarray) else 0


def _global_names(code: CodeType) -> set[str]:
    nested = (_global_names(item) for item in code.co_consts if isinstance(item, CodeType))
    return set(code.co_names).union(*nested)


@overload
def kernel(function: Function, /) -> Function: ...
@overload
def kernel(
    *, interpret: bool = True, inline: bool = False, allocates: bool = True
) -> Callable[[Function], Function]: ...
def kernel(
    function: Any = None, /, *, interpret: bool = True, inline: bool = False, allocates: bool = True
) -> Any:
    """Mark a module-level function as a hot loop, to be compiled when that pays.

    The function takes positional arguments, keeps to what numba compiles, and may call other
    kernels but not itself. If its first argument is a `Field`, it can use that field's `zero`,
    `one`, `add`, `sub`, `mul`, `div`, `neg`, `conj`, `is_zero`, `weight` and `axpy`, and so
    serves every field: compiled where elements are machine numbers, in Python elsewhere.
    Compiled code releases the GIL and is cached on disk.

    Args:
        function: The function, when the decorator is used without arguments.
        interpret: False compiles even for small input, for code that relies on machine integers.
        inline: True for a helper that is compiled only as a part of other kernels. It implies
            `allocates=False`, and a call from Python is interpreted.
        allocates: False promises that it neither creates nor returns an array. Nothing then
            counts references, and it is merged into the kernels that call it.
    """
    if function is None:
        return functools.partial(kernel, interpret=interpret, inline=inline, allocates=allocates)
    return cast("Any", Kernel(function, interpret, inline, allocates))


@contextmanager
def execution(mode: Mode) -> Iterator[None]:
    """Run kernels `"interpreted"` or `"compiled"` wherever they can be, for tests and debugging."""
    token = _forced.set(mode)
    try:
        yield
    finally:
        _forced.reset(token)
