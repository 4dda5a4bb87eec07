"""Workbooks: xlsx, xlsb, xls and ods. Calamine reads the values, after a survey of the sheet."""

import io
import re
import zipfile
from contextlib import AbstractContextManager

from python_calamine import PasswordError

from introplan._support.errors import suggestion
from introplan._support.notices import Question
from introplan._support.option_names import option
from introplan._support.remedies import Remedy
from introplan._tables import limits
from introplan._tables.advice import bad_file, doubt, note, refusing_damage, setting
from introplan._tables.cell_text import shown
from introplan._tables.cells import CellCollector, Cells, listed
from introplan._tables.headings import HEADER_SEARCH_ROWS, HeaderScore
from introplan._tables.options import ReadOptions
from introplan._tables.signatures import AS_WORKBOOK
from introplan._tables.source import Source
from introplan._tables.workbooks.ods import OdsSurveys
from introplan._tables.workbooks.survey import Survey, check_sizes
from introplan._tables.workbooks.values import SheetValues, Values, ValuesReadApart
from introplan._tables.workbooks.xlsx import XlsxSurveys

_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")
_COPY_IT = "Copy its table into a spreadsheet, and save that as .xlsx or CSV."
_OTHER_ARCHIVES = {  # a pattern for the name of a part: what the file is, and the way out
    "word/.*": ("a Word document", _COPY_IT),
    "ppt/.*": ("a presentation", _COPY_IT),
    "Index.*": ("an Apple Numbers file", "In Numbers, choose File, Export To, Excel."),
    r".*\.npy": ("a NumPy or SciPy archive", "Load it, and give the matrix to Market.from_matrix."),
}


class Workbook:
    def __init__(self, source: Source) -> None:
        self.name, self._size = source.name, len(source.data)
        with self._refusing_damage():
            try:
                self._surveys, self._values = self._open(source.data)
            except PasswordError:
                way_out = "Save a copy without one, as .xlsx or CSV."
                raise bad_file("locked-file", self.name, "has a password.", way_out) from None
        self.titles = list(self._values.is_visible)
        self._surveyed: dict[str, Survey] = {}
        self._sheets: dict[str, SheetValues] = {}
        limits.check_count(self.name, len(self.titles), limits.SHEETS, "sheets", limits.USE_CSV)
        if not self.titles:
            raise bad_file("empty-file", self.name, "has no sheet of cells.", AS_WORKBOOK)

    def filled_titles(self) -> list[str]:
        """The sheets that hold anything: the visible ones, if there are such."""
        for visible in (True, False):
            titles = [title for title in self.titles if self._values.is_visible[title] == visible]
            self._read(titles)
            if filled := [at for at in titles if self._sheets[at][1] or self._surveyed[at].texts]:
                return filled
        return []

    def chosen_title(self, options: ReadOptions, score: HeaderScore) -> str:
        """The sheet that the options name, or else the one whose header scores highest."""
        if options.sheet is not None:
            for title in self.titles:
                if title.strip().casefold() == str(options.sheet).strip().casefold():
                    return title
            fault = f"has no sheet {options.sheet!r}, only {listed(self.titles)}."
            way_out = f"Give {{}} one of them.{suggestion(str(options.sheet), self.titles)}"
            raise bad_file("missing-sheet", self.name, fault, setting(way_out, "sheet"))
        if len(others := self.filled_titles()) < 2:
            return (others or self.titles)[0]
        tops = (self.cells(own, 4 * HEADER_SEARCH_ROWS).top(HEADER_SEARCH_ROWS) for own in others)
        scores = [max(map(score, top), default=0) for top in tops]
        chosen = others.pop(scores.index(max(scores)))
        answers = tuple((title, title) for title in (chosen, *others))
        (note if scores.count(max(scores)) == 1 else doubt)(
            "guessed-sheet",
            self.name,
            f"read the sheet {chosen!r}, and not {listed(others, 3)}.",
            Remedy(f"For another, save it alone{options.or_flag(option('sheet'))}."),
            Question("sheet", "Which sheet should be read?", answers)
            if options.has_flags
            else None,
        )
        return chosen

    def _read(self, titles: list[str]) -> None:
        """All of them are surveyed before any is laid out."""
        titles = [title for title in titles if title not in self._sheets]
        with self._refusing_damage():
            for title in titles:
                self._surveyed[title] = self._surveys.of(title) if self._surveys else Survey()
                check_sizes(self.name, self._surveyed.values(), self._size)
            for title in titles:
                self._sheets[title] = self._values.sheet(title)
                self._surveyed[title].merged += self._sheets[title][2]

    def cells(self, title: str, rows: int | None = None) -> Cells:
        """A sheet, or its first rows. A cell that is merged downwards counts in each row."""
        name = self.name if len(self.titles) == 1 else f"{self.name}, sheet {title!r}"
        self._read([title])
        ((top, left), values, _), survey = self._sheets[title], self._surveyed[title]
        table = {
            number: [""] * left + [cell if type(cell) is str else shown(cell) for cell in row]
            for number, row in enumerate(values[:rows], top)
            if row.count("") < len(row)
        }
        survey.correct(name, table)
        collector = CellCollector(name)
        collector.add_rows((number + 1, table[number]) for number in sorted(table))
        cells = collector.finish(unit="row")
        if rows is None:
            survey.report(name, cells.lines)
        return cells

    def _refusing_damage(self) -> AbstractContextManager[None]:
        """A panic in Rust is no `Exception`."""
        fault = "is damaged, or is not a workbook"
        return refusing_damage(self.name, fault, AS_WORKBOOK, BaseException)

    def _open(self, data: bytes) -> tuple[XlsxSurveys | OdsSurveys | None, Values]:
        if not data.startswith(b"PK"):
            if _ENCRYPTED in data:
                raise PasswordError
            return None, self._read_apart(data)
        archive = zipfile.ZipFile(io.BytesIO(data))
        # A part never unpacks to more than its stated size: zipfile stops there.
        self._size = sum(part.file_size for part in archive.infolist())
        kind = "for an unpacked workbook"
        limits.check_bytes(self.name, self._size, limits.WORKBOOK_BYTES, kind, limits.USE_CSV)
        parts = archive.namelist()
        if "content.xml" in parts:
            return OdsSurveys(self.name, archive), Values(data)
        if not any(part.startswith("xl/") for part in parts):
            _refuse_other_archive(self.name, parts)
        if archive.testzip():
            raise zipfile.BadZipFile("a part does not match its checksum")
        if "xl/workbook.bin" in parts:
            return None, self._read_apart(data)
        surveys = XlsxSurveys(self.name, archive, self._size)
        return surveys, Values(surveys.repacked() or data)

    def _read_apart(self, data: bytes) -> ValuesReadApart:
        """The binary formats are not surveyed, so their limit is on the memory that they take."""
        memory = min(limits.BINARY_WORKBOOK_MEMORY + 40 * self._size, 2**32)
        try:
            return ValuesReadApart(data, memory)
        except MemoryError:
            limit = f"{memory // 2**20:,} MiB of memory for such a workbook, or is damaged"
            raise limits.past(self.name, limit, AS_WORKBOOK) from None


def _refuse_other_archive(name: str, parts: list[str]) -> None:
    for sign, (what, way_out) in _OTHER_ARCHIVES.items():
        if any(re.fullmatch(sign, part) for part in parts):
            raise bad_file("unread-format", name, f"is {what}.", way_out)
    if "_rels/.rels" not in parts:
        way_out = "Unpack it, and give the file inside."
        raise bad_file("unread-format", name, "is a zip archive.", way_out)
