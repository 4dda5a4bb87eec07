"""How hot loops are compiled. Importing this module loads Numba, so import it late.

A kernel ignores Ctrl-C and deadlines: call it in short slices. It is loaded from the disk cache at
its first call. The first kernel that is not there has all others compiled with it, so that no
later solve has to wait; `kernel_signatures` lists them. A `lone_kernel` takes no part in that.
"""

import functools
import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numpy.typing import NDArray

from introplan._support import compile_processes, kernel_cache, kernel_signatures, notices
from introplan._support.clock import compile_clock

__all__ = [
    "RandomState",
    "compile_all",
    "count_below",
    "inline",
    "is_ready",
    "kernel",
    "lean_kernel",
    "lone_kernel",
    "make_ready",
    "random_below",
    "random_bits",
    "random_unit",
]

_Function = TypeVar("_Function", bound=Callable[..., Any])
RandomState = NDArray[np.uint64]


def kernel(function: _Function) -> _Function:
    """Compiled code that releases the GIL."""
    return cast(_Function, _compiler.declare(function))


def lean_kernel(function: _Function) -> _Function:
    """A kernel that creates no array. It counts no references, so it compiles and runs faster."""
    return cast(_Function, _compiler.declare(function, _nrt=False))


def lone_kernel(function: _Function) -> _Function:
    """A lean kernel that no ordinary solve calls. It is compiled by itself when it is needed."""
    _compiler.lone.add(function)
    return lean_kernel(function)


def inline(function: _Function) -> _Function:
    """A small function for kernels to call; it has no entry from Python."""
    options = _known(forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True, _nrt=False)
    dispatcher: Any = numba.njit(error_model="numpy", **options)(function)
    if hasattr(dispatcher, "compile"):  # not under NUMBA_DISABLE_JIT
        compile_one = dispatcher.compile
        dispatcher.compile = lambda signature: compile_one(tuple(map(_widened, signature)))
    return cast(_Function, dispatcher)


def _widened(kind: Any) -> Any:
    """One type for all signed integers. Numba would compile anew for each width and constant."""
    return numba.int64 if isinstance(kind, numba.types.Integer) and kind.signed else kind


def compile_all() -> None:
    """Load or compile every kernel now. A solve on another thread waits, with its clock stopped."""
    _compile_each(kernel_signatures.listed())


def _ordinary() -> list[kernel_signatures.Call]:
    return [call for call in kernel_signatures.listed() if call[0] not in _compiler.lone]


def _compile_each(calls: Iterable[kernel_signatures.Call]) -> None:
    for function, signature in calls:
        # A program that has ended must not wait for kernels that it will never call.
        if not threading.main_thread().is_alive():
            return
        # A kernel is declared as its module is imported; a `loops.loop` is declared here.
        dispatcher = _compiler.declare(function, _nrt=False)
        with suppress(Exception):  # a list that is out of date costs only a later compilation
            dispatcher.compile(signature)


def _compile_share(claims: str) -> None:
    """Compile the kernels that no other process has claimed."""
    _compiler.works_alone = True
    # The longest first, so that the processes end together.
    calls = sorted(_ordinary(), key=lambda call: -len(call[0].__code__.co_code))
    _compile_each(compile_processes.unclaimed(calls, claims))


def is_ready() -> bool:
    """Whether a kernel can be called without starting Numba, or waiting for it."""
    return bool(_compiler.requested) and not compile_clock.running


def requested() -> list[kernel_signatures.Call]:
    """Each function and signature that Python code has called for in this process."""
    return list(_compiler.requested)


def _known(**options: bool) -> dict[str, bool]:
    """These options are Numba's own business, and only save time. Those it has dropped go."""
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {}
    return {name: value for name, value in options.items() if hasattr(CPUTargetOptions, name)}


class _Compiler(event.Listener):  # type: ignore[misc]
    """Announces compilation, keeps its time off every deadline, and makes one step of it."""

    def __init__(self) -> None:
        self.declared: dict[Callable[..., Any], Any] = {}
        self.requested: dict[kernel_signatures.Call, None] = {}
        self.lone: set[Callable[..., Any]] = set()
        self._lock = threading.RLock()
        self._depth = 0  # of calls to `_compile`: kernels call kernels
        self._announced = False
        self._others: compile_processes.Team | None = None
        self.works_alone = False  # starts no other process

    def declare(self, function: Callable[..., Any], **options: bool) -> Any:
        if function not in self.declared:
            options = _known(no_cfunc_wrapper=True, **options)
            compile_it = functools.partial(numba.njit, nogil=True, error_model="numpy", **options)
            dispatcher = kernel_cache.cached(compile_it, function)
            if hasattr(dispatcher, "compile"):  # not under NUMBA_DISABLE_JIT
                dispatcher.compile = functools.partial(self._compile, function, dispatcher.compile)
            self.declared.setdefault(function, dispatcher)
        return self.declared[function]

    def _compile(
        self, function: Callable[..., Any], compile_one: Callable[[Any], Any], signature: Any
    ) -> Any:
        """Numba calls this for a signature that is not in memory yet."""
        with self._lock:
            self._depth += 1
            try:
                entry_point = compile_one(signature)
                if self._depth == 1:
                    self.requested[function, tuple(signature)] = None
                    if self._others:
                        with compile_clock:
                            self._others.join()
                            _compile_each(_ordinary())
            finally:
                self._depth -= 1
                if self._others and not self._depth:
                    self._others.close()
                    self._others = None
        return entry_point

    def on_start(self, compilation: Any) -> None:
        if (function := compilation.data["dispatcher"].py_func) not in self.declared:
            return
        compile_clock.start()
        if not self._announced and function not in self.lone:
            self._announced = True
            notices.note(
                "Compiling the solver for this machine. This takes about 20 seconds, once."
                if kernel_cache.is_writable()
                else "Compiling the solver for this machine. This takes some seconds, each run "
                "until NUMBA_CACHE_DIR names a writable folder.",
                code="compiling",
            )
            # With no cache, the kernels that this run does not call would be wasted.
            if kernel_cache.is_writable() and not self.works_alone:
                self._others = compile_processes.Team(_compile_share)

    def on_end(self, compilation: Any) -> None:
        if compilation.data["dispatcher"].py_func in self.declared:
            compile_clock.stop()


_compiler = _Compiler()
event.register("numba:compile", _compiler)


@lean_kernel
def make_ready() -> None:
    """Start Numba now. Until some kernel has been called, every `loops.loop` is interpreted."""


@inline
def random_bits(state: RandomState) -> np.uint64:
    """SplitMix64. The state is `state[0]`, and any value is a good seed."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    bits: np.uint64 = state[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inline
def random_unit(state: RandomState) -> float:
    """Uniform in [0, 1)."""
    return float(np.int64(random_bits(state) >> np.uint64(11))) * 2.0**-53


@inline
def random_below(state: RandomState, count: int) -> int:
    """Uniform in 0..count - 1, for a count below 2**31."""
    return int(np.int64(random_bits(state) >> np.uint64(32)) * count >> 32)


@inline
def count_below(rising: NDArray[np.signedinteger[Any]], number: int) -> int:
    low, high = 0, len(rising)
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if rising[middle] < number else (low, middle)
    return low
