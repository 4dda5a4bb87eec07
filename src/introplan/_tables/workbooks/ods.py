"""The survey of an OpenDocument spreadsheet, which writes equal rows and cells only once."""

import re
import zipfile
from itertools import product

from introplan._tables.markup import XmlWalk
from introplan._tables.workbooks.survey import Survey, check_sizes

_CELLS = ("table-cell", "covered-table-cell")
_LEADING_ZEROS = re.compile(r"0\d+")
_VALUES = {
    *("office:value-type", "office:value", "office:string-value", "office:boolean-value"),
    *("office:date-value", "office:time-value", "table:formula"),
}
_PARAGRAPH = "\x00"  # marks where the cell's own text starts, after any comment on it
_CELL_BYTES = 64  # that a copy of a cell counts for, beside its letters; a text takes twice that


class OdsSurveys(XmlWalk):
    """All sheets are surveyed at once, since calamine lays them all out as it opens the file."""

    def __init__(self, source: str, archive: zipfile.ZipFile) -> None:
        super().__init__(source)
        self._surveys: dict[str, Survey] = {}
        self._survey = Survey()
        self._all = [self._survey]  # two sheets may have one name
        self._row = self._column = self._spaces = 0
        self._rows, self._is_hidden = 1, False
        self._cell: dict[str, str] = {}
        self._text: list[str] = []
        # Spelt out only once the sizes are known to be within the limits.
        self._hidden: list[tuple[Survey, range]] = []
        self._shown: list[tuple[Survey, range, range, str]] = []
        if b"encryption-data" not in archive.read("META-INF/manifest.xml"):
            self.walk(archive.read("content.xml"))
        check_sizes(source, self._all, archive.getinfo("content.xml").file_size)
        for survey, rows in self._hidden:
            survey.hidden_rows.update(rows)
        for survey, rows, columns, text in self._shown:
            survey.texts |= dict.fromkeys(product(rows, columns), text)

    def of(self, title: str) -> Survey:
        return self._surveys.get(title, Survey())

    def opened(self, name: str, attributes: dict[str, str]) -> None:
        if name in _CELLS:
            self._cell, self._text, self._spaces = attributes, [], 0
            self.send_text_to(self._text.append)
        elif name == "s":
            self._spaces += _count(attributes, "text:c")
        elif name == "table-row":
            self._column, self._rows = 0, _count(attributes, "table:number-rows-repeated")
            self._is_hidden = attributes.get("table:visibility", "visible") != "visible"
        elif name == "table":
            self._row, self._survey = 0, Survey()
            self._surveys[attributes.get("table:name", "")] = self._survey
            self._all.append(self._survey)
        elif name == "p" and self.path[-1] in _CELLS:
            self._text.append(_PARAGRAPH)

    def closed(self, name: str) -> None:
        if name == "table-row":
            self._row += self._rows
        elif name in _CELLS:
            self.send_text_to(None)
            count, text = _count(self._cell, "table:number-columns-repeated"), "".join(self._text)
            shown = text.partition(_PARAGRAPH)[2].replace(_PARAGRAPH, "").strip()
            if shown or not _VALUES.isdisjoint(self._cell):
                self._filled(range(self._column, self._column + count), shown, len(text))
            self._column += count

    def _filled(self, columns: range, text: str, size: int) -> None:
        survey, cell, rows = self._survey, self._cell, range(self._row, self._row + self._rows)
        survey.note_filled(rows.stop - 1, columns.stop - 1)
        if self._is_hidden:
            self._hidden.append((survey, rows))
            self._is_hidden = False  # once for each row
        if (down := _count(cell, "table:number-rows-spanned")) > 1:
            across = _count(cell, "table:number-columns-spanned")
            last = (rows.start + down - 1, columns.start + across - 1)
            survey.merged.append(((rows.start, columns.start), last))
        is_number = cell.get("office:value-type") == "float"
        is_misread = cell.get("calcext:value-type") == "error" or (
            is_number and _LEADING_ZEROS.fullmatch(text)
        )
        if is_misread:
            self._shown.append((survey, rows, columns, text))
        copies = self._rows * (columns.stop - columns.start) - 1
        if copies:
            is_text = is_misread or not is_number or "table:formula" in cell
            size += _CELL_BYTES + sum(map(len, cell.values())) if is_text else 0
            survey.repeated_text += copies * (_CELL_BYTES + size)
        survey.repeated_text += (copies + 1) * self._spaces


def _count(attributes: dict[str, str], name: str) -> int:
    return max(int(attributes[name]), 1) if name in attributes else 1
