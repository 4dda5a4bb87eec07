"""The clock that the package's time limits run on during a test."""

import time

USUAL_PACE = 0.05


class SlowClock:
    """Runs at a twentieth of real time, so that no time limit ends a solve on a busy machine.

    A test that wants to reach a limit sets another pace, or skips ahead.
    """

    def __init__(self):
        self._state = (0.0, time.monotonic(), USUAL_PACE)  # one field: other threads read it whole

    def monotonic(self):
        reading, since, pace = self._state
        return reading + (time.monotonic() - since) * pace

    def set_pace(self, pace):
        self._state = (self.monotonic(), time.monotonic(), pace)

    def skip(self, seconds):
        reading, since, pace = self._state
        self._state = (reading + seconds, since, pace)
