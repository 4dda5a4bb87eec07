"""The state of a solve as one file, so that a run that was killed can go on."""

import zipfile

import numpy as np

from introplan._partitioned.out_folder import CHECKPOINT, OutFolder
from introplan._solvers.engine.streaming.state import StreamState
from introplan._support import notices
from introplan._support.clock import now
from introplan._support.version import __version__

_LEAST_SECONDS = 20.0  # between two savings, unless a rounding has brought new lists
_TIME_SHARE = 0.03  # the most that savings between roundings may take
_FIGURES = ("value", "bound", "cooling", "cooled", "passes", "rounded_after")


class Checkpoints:
    """A step of the scheduler that saves the state. `market` is the market's fingerprint."""

    def __init__(self, out: OutFolder, market: str, state: StreamState) -> None:
        self._out, self._market, self._state = out, market, state
        self._saved = state.rounded_after, state.passes
        self._next = now() + _LEAST_SECONDS

    def is_due(self, work_left: float) -> bool:
        rounded_after, passes = self._saved
        if self._state.rounded_after > rounded_after:
            return True
        return self._state.passes > passes and now() > self._next

    def advance(self, work_left: float) -> None:
        started = now()
        try:
            self._out.filesystem.create_dir(self._out.workshop)
            self.save(self._out.workshop)
        except OSError as error:
            notices.warn(
                f"The prices could not be saved, so this run cannot be resumed: {error}.",
                code="checkpoint-unsaved",
            )
        self._saved = self._state.rounded_after, self._state.passes
        self._next = now() + max(_LEAST_SECONDS, (now() - started) / _TIME_SHARE)

    def save(self, folder: str) -> None:
        state, filesystem, path = self._state, self._out.filesystem, f"{folder}/{CHECKPOINT}"
        arrays = {name: getattr(state, name) for name in (*_FIGURES, "lists")}
        arrays |= {f"prices_{block}": table for block, table in enumerate(state.prices)}
        if state.best_prices is not state.prices:
            arrays |= {f"best_{block}": table for block, table in enumerate(state.best_prices)}
        with filesystem.open_output_stream(f"{path}.new") as file:
            np.savez(file, label=_label(self._market), **arrays)
        filesystem.move(f"{path}.new", path)


def saved_state(out: OutFolder, market: str) -> StreamState | None:
    """What a run on the same market left when it was killed, or stopped by a signal."""
    for folder in (out.workshop, out.path):
        try:
            with out.filesystem.open_input_file(f"{folder}/{CHECKPOINT}") as file:
                saved = np.load(file)
                if saved["label"] != _label(market):
                    notices.note(
                        f"The prices saved for {out.name} are of another market, other limits or "
                        "another version, so this run starts afresh.",
                        code="checkpoint-of-other-run",
                    )
                    continue
                prices = saved["prices_0"], saved["prices_1"]
                state = StreamState(
                    prices=prices,
                    best_prices=(saved["best_0"], saved["best_1"]) if "best_0" in saved else prices,
                    lists=saved["lists"],
                    **{name: saved[name].item() for name in _FIGURES},
                )
        except FileNotFoundError:
            continue
        except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
            notices.note(
                f"The prices saved for {out.name} are damaged, so this run starts afresh.",
                code="checkpoint-damaged",
            )
            continue
        notices.note(f"Resuming from the prices saved after pass {state.passes}.", code="resuming")
        return state
    return None


def _label(market: str) -> str:
    return f"{__version__} {market}"
