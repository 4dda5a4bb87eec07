"""Threads that go through short stages together. Importing this module loads Numba.

Waking a thread takes about 0.1 ms, which is as long as a stage may last. So the kernel of a stage
itself waits for the other threads, by spinning. Only if they are far behind, as on a busy machine,
does its thread go to sleep; and the more often that happens, the less it spins.
"""

import threading
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numba import types
from numba.extending import lower_builtin, type_callable

from introplan._support.arrays import Floats, Ints
from introplan._support.kernels import inline
from introplan._support.threads import Crew

_Result = TypeVar("_Result")

TOO_SOON = -1  # what a stage's kernel returns if it could not `enter`
_LEAST_SPINS, _MOST_SPINS = 2_000, 400_000  # the most take about 0.2 ms
_APART = 16  # numbers, so that each thread's count has a line of the processor's cache


class Gate(NamedTuple):
    """One thread's view of the others."""

    done: Ints  # every `_APART`th: the stages that a thread has finished
    spins: Ints  # one number: how long this thread may wait
    member: int
    copies: Floats  # shape (2, threads, amounts): what each left in the last two stages


@inline
def enter(gate: Gate, amounts: Floats) -> bool:
    """Whether all have finished the last stage. `amounts` is then the mean of their copies."""
    stage, members, spins = gate.done[gate.member * _APART], gate.copies.shape[1], 0
    for other in range(members):
        while _load(gate.done, other * _APART) < stage:
            spins += 1
            if spins > gate.spins[0]:
                gate.spins[0] = max(spins // 4, _LEAST_SPINS)
                return False
    gate.spins[0] = min(gate.spins[0] * 5 // 4, _MOST_SPINS)
    for at in range(len(amounts) if stage and members > 1 else 0):
        total = 0.0
        for other in range(members):
            total += gate.copies[stage & 1, other, at]
        amounts[at] = total / members
    return True


@inline
def leave(gate: Gate, amounts: Floats) -> None:
    stage = gate.done[gate.member * _APART] + 1
    for at in range(len(amounts)):
        gate.copies[stage & 1, gate.member, at] = amounts[at]
    _store(gate.done, gate.member * _APART, stage)


def own_gate(amounts: int) -> Gate:
    """For a thread that works alone."""
    return Gate(np.zeros(_APART, np.int64), np.zeros(1, np.int64), 0, np.empty((2, 1, amounts)))


class _Abandoned(Exception):
    """Another thread has failed."""


class Lockstep:
    """Each of a crew does the same stages. The crew's threads must be free, or it never ends."""

    def __init__(self, crew: Crew, amounts: int) -> None:
        self._crew, self._changed = crew, threading.Condition(threading.Lock())
        self._done = np.zeros(crew.size * _APART, np.int64)
        self._copies = np.empty((2, crew.size, amounts))
        self._sleepers, self._failure = 0, list[BaseException]()

    def run(self, work: Callable[[Gate], _Result]) -> list[_Result]:
        def member(number: int) -> _Result:
            try:
                return work(
                    Gate(self._done, np.full(1, _MOST_SPINS, np.int64), number, self._copies)
                )
            except BaseException as error:
                with self._changed:
                    self._failure.append(error)
                    self._changed.notify_all()
                raise

        try:
            return self._crew.map(member, range(self._crew.size))
        except _Abandoned:
            raise self._failure[0] from None

    def stage(self, kernel: Callable[..., int], gate: Gate, *arguments: Any) -> int:
        """What the kernel returns. It must begin with `enter`, and end with `leave`."""
        done = self._done[::_APART]
        stage = int(done[gate.member])
        while (result := kernel(gate, *arguments)) == TOO_SOON:
            with self._changed:
                self._sleepers += 1
                while done.min() < stage and not self._failure:
                    self._changed.wait()
                self._sleepers -= 1
            if self._failure:
                raise _Abandoned
        with self._changed:
            if self._sleepers and done.min() > stage:
                self._changed.notify_all()
        return result


def _load(array: Ints, index: int) -> int:
    """Whatever was written before this entry was stored can be read after it."""
    return int(array[index])


def _store(array: Ints, index: int, number: int) -> None:
    array[index] = number


@type_callable(_load)  # type: ignore[untyped-decorator]
def _load_typing(context: Any) -> Callable[[Any, Any], Any]:
    return lambda array, index: types.int64


@type_callable(_store)  # type: ignore[untyped-decorator]
def _store_typing(context: Any) -> Callable[[Any, Any, Any], Any]:
    return lambda array, index, number: types.none


@lower_builtin(_load, types.Array, types.int64)  # type: ignore[untyped-decorator]
def _load_lowering(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    return builder.load_atomic(builder.gep(array.data, [arguments[1]]), "acquire", 8)


@lower_builtin(_store, types.Array, types.int64, types.int64)  # type: ignore[untyped-decorator]
def _store_lowering(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    builder.store_atomic(arguments[2], builder.gep(array.data, [arguments[1]]), "release", 8)
    return context.get_dummy_value()
