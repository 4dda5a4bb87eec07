"""Numba compiles on one core, so a few short-lived processes fill its disk cache side by side."""

import os
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import TypeVar

from introplan._support.options import thread_count

_Item = TypeVar("_Item")

_MOST_PROCESSES = 4  # each takes 300 MB, and the longest kernel limits the gain
_LONGEST_WAIT = 30  # seconds for another process to finish its last kernel


class Team:
    """Other processes that begin `work(claims)` at once. Some of it may be left undone."""

    def __init__(self, work: Callable[[str], None]) -> None:
        self._work, self._cleanup = work, ExitStack()
        self._claims: str | None = None
        self._processes: list[subprocess.Popen[bytes]] = []
        # In a program that embeds Python, `sys.executable` may be that program.
        if Path(sys.executable or "").name.lower().startswith("python"):
            with suppress(OSError):
                self._start()

    def _start(self) -> None:
        keep, silent = self._cleanup.enter_context, subprocess.DEVNULL
        self._claims = keep(tempfile.TemporaryDirectory(prefix="introplan-"))
        code = (
            "import gc; gc.set_threshold(100_000); "  # Numba's many objects keep the collector busy
            f"import sys; sys.path = sys.argv[2:]; import {__name__} as p; p._end_with_parent(); "
            f"import {self._work.__module__} as m; m.{self._work.__name__}(sys.argv[1])"
        )
        command = [sys.executable, "-c", code, self._claims, *map(str, sys.path)]
        for _ in range(min(thread_count(None), _MOST_PROCESSES) - 1):
            process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=silent, stderr=silent)
            self._processes.append(keep(process))
            self._cleanup.callback(process.kill)

    def join(self) -> None:
        """Do a share of the work here, and wait for the others."""
        with suppress(OSError, subprocess.TimeoutExpired):
            if self._claims:
                self._work(self._claims)
            for process in self._processes:
                process.wait(_LONGEST_WAIT if threading.main_thread().is_alive() else 0)

    def close(self) -> None:
        with suppress(OSError):
            self._cleanup.close()


def unclaimed(items: Iterable[_Item], claims: str) -> Iterator[_Item]:
    """The items that this process reaches first. `claims` is a folder that all of them share."""
    for number, item in enumerate(items):
        try:
            Path(claims, str(number)).touch(exist_ok=False)
        except FileExistsError:
            continue
        yield item


def _end_with_parent() -> None:
    """Standard input closes when the parent ends, however it ends."""

    def watch() -> None:
        os.read(0, 1)
        os._exit(0)

    if sys.platform != "win32":  # there a pending read of a pipe blocks the loading of libraries
        threading.Thread(target=watch, daemon=True).start()
