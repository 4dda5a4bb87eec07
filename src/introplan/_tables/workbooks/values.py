"""The values in a workbook, from calamine. This file also runs as a script, so it stands alone."""

import io
import pickle
import sys
from contextlib import suppress
from typing import Any

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

_LOCKED = 77  # the exit status of the process apart; a crash gives 1 or 3
# The parent's search path may have been set by its program, and not by its environment.
_START = (
    "import runpy, sys; sys.path += sys.argv[3:]; runpy.run_path(sys.argv[1], None, '__main__')"
)

Cell = tuple[int, int]  # row and column, from 0
# The top left filled cell, the rows from there on, and the corners of each merged range.
SheetValues = tuple[Cell, list[list[Any]], list[tuple[Cell, Cell]]]


class Values:
    def __init__(self, data: bytes) -> None:
        self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        self.is_visible = {
            sheet.name: sheet.visible == SheetVisibleEnum.Visible
            for sheet in self._book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet
        }

    def sheet(self, title: str) -> SheetValues:
        sheet = self._book.get_sheet_by_name(title)
        rows = sheet.to_python() if sheet.start else []
        return sheet.start or (0, 0), rows, sheet.merged_cell_ranges or []


class ValuesReadApart(Values):
    """For xls and xlsb, which are not surveyed first.

    One damaged byte can put a cell far out. Calamine then asks for all the memory up to there,
    and ends the process if it gets none.
    """

    def __init__(self, data: bytes, memory: int) -> None:
        """Raises MemoryError if the workbook needs more than `memory` bytes."""
        import subprocess

        command = [sys.executable, "-P", "-c", _START, __file__, str(memory), *map(str, sys.path)]
        done = subprocess.run(command, input=data, capture_output=True)
        if done.returncode == _LOCKED:
            raise PasswordError
        if done.returncode:
            is_too_large = b"memory allocation of" in done.stderr or b"MemoryError" in done.stderr
            raise MemoryError if is_too_large else ValueError("its cells cannot be read")
        self._sheets: dict[str, SheetValues]
        self.is_visible, self._sheets = pickle.loads(done.stdout)

    def sheet(self, title: str) -> SheetValues:
        return self._sheets[title]


def _serve(memory: int) -> None:
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with suppress(ValueError, OSError):  # the limit is lower already, or macOS has none
            resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
    try:
        values = Values(sys.stdin.buffer.read())
    except PasswordError:
        sys.exit(_LOCKED)
    sheets = {title: values.sheet(title) for title in values.is_visible}
    pickle.dump((values.is_visible, sheets), sys.stdout.buffer)


if __name__ == "__main__":
    _serve(int(sys.argv[2]))
