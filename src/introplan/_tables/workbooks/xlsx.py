"""The survey of an xlsx workbook, whether Strict Open XML or not."""

import io
import posixpath
import re
import zipfile
from collections import Counter
from contextlib import suppress
from html import escape

from introplan._support.errors import LimitError
from introplan._tables import limits
from introplan._tables.cells import UNCALCULATED
from introplan._tables.markup import XmlWalk, elements
from introplan._tables.workbooks.survey import Survey, check_sizes

# Most sheets hold none of these, and a search is twenty times as fast as a walk through the XML:
# a formula, an error, a hidden row, a number too long for a float, or unusual markup.
_NEEDS_WALK = re.compile(rb"<(?:f[\s>/]|v>\d{16}|c(?! r=\"[A-Z]{1,3}\d{1,7}\")[\s>]|\w+:c[\s>]|!)")
_NEEDS_WALK_TOO = (b't="e"', b"t='e'", b'hidden="1"', b'hidden="true"', b"hidden='", b"\x00")
_COLUMN = re.compile(rb'<c r="([A-Z]+)')
_ROW = re.compile(rb'<c r="[A-Z]+(\d+)')
_REFERENCE = re.compile(r"([A-Za-z]*)(\d*)")
_SHARED = re.compile(rb't="s"[^<>]*+><v>(\d++)</v></c>')
_MOST_ZEROS = 40

_MAIN, _STYLES, _STRINGS = "xl/workbook.xml", "xl/styles.xml", "xl/sharedstrings.xml"
_LINKS = "Relationships/Relationship"
_LINK_TYPE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


class XlsxSurveys:
    def __init__(self, source: str, archive: zipfile.ZipFile, size: int) -> None:
        self._source, self._archive, self._size = source, archive, size
        self._name_of = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
        roots = [path for _, kind, path in self._links("") if kind == "officeDocument"]
        main = next((path for path in roots if path in self._name_of), _MAIN)
        self._linked = self._links(main)
        path_of = {id_: path for id_, _, path in self._linked}
        self._path_of = {
            sheet["name"]: path_of.get(sheet.get("id", ""), "")
            for sheet in self._elements(main, "sheets/sheet")
        }
        if max(Counter(filter(None, self._path_of.values())).values(), default=0) > 1:
            raise ValueError("two sheets share one part")  # it would be laid out for each
        # For each part that calamine looks for under a fixed name, where it really is.
        self._found_at = {path: path for path in (_STYLES, _STRINGS)} | {_MAIN: main}
        for _, kind, path in self._linked:
            if kind in ("styles", "sharedStrings") and path in self._name_of:
                self._found_at[f"xl/{kind.lower()}.xml"] = path
        zeros = {
            entry.get("numFmtId"): min(len(code), _MOST_ZEROS)
            for entry in self._elements(self._found_at[_STYLES], "numFmts/numFmt")
            if re.fullmatch("00+", code := entry.get("formatCode", ""))
        }
        styles = self._elements(self._found_at[_STYLES], "cellXfs/xf") if zeros else []
        # The format 000 shows 7 as 007.
        self._digits_of_style = {
            str(number): zeros[style.get("numFmtId")]
            for number, style in enumerate(styles)
            if style.get("numFmtId") in zeros
        }
        self._spare_text = limits.REPEATED_TEXT_BYTES // 2  # what rough bounds may use up
        self._string_sizes = _string_sizes(source, self._part(self._found_at[_STRINGS]))

    def repacked(self) -> bytes | None:
        """The workbook with its parts under the usual names, if it has them under others."""
        if all(usual == path for usual, path in self._found_at.items()):
            return None
        moved = {path: f"xl/{path}" for path in self._path_of.values()}
        links = "".join(
            f'<Relationship Id="{escape(id_)}" Type="{_LINK_TYPE}/{kind}" Target="{escape(path)}"/>'
            for id_, kind, path in self._linked
            if path in moved
        )
        with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
            root = f'<Relationship Id="r" Type="{_LINK_TYPE}/officeDocument" Target="{_MAIN}"/>'
            for name, own in (("_rels/.rels", root), ("xl/_rels/workbook.xml.rels", links)):
                archive.writestr(name, f"<Relationships>{own}</Relationships>")
            for usual, path in (self._found_at | {new: old for old, new in moved.items()}).items():
                if path in self._name_of:
                    archive.writestr(usual, self._part(path))
        return packed.getvalue()

    def of(self, title: str) -> Survey:
        xml = self._archive.read(self._name_of[self._path_of[title]])
        is_plain = not any(sign in xml for sign in _NEEDS_WALK_TOO) and not _NEEDS_WALK.search(xml)
        if is_plain and not self._digits_of_style and (text := self._shared_text(xml)) is not None:
            columns = (_column_number(letters.decode()) for letters in set(_COLUMN.findall(xml)))
            rows = max(map(int, set(_ROW.findall(xml))), default=0)
            survey = Survey(rows, max(columns, default=0), text)
            with suppress(LimitError):  # it may be only empty cells that reach so far
                check_sizes(self._source, [survey], self._size)
                return survey
            limits.check_repeated_text(self._source, text)
        name = f"{self._source}, sheet {title[:60]!r}"
        walk = _SheetWalk(name, self._digits_of_style, self._string_sizes)
        walk.walk(xml)
        return walk.survey

    def _shared_text(self, xml: bytes) -> int | None:
        """The bytes of shared text in a plain sheet's cells, or a small bound. None if unclear."""
        cells = xml.count(b'"s"') + xml.count(b"'s'")
        if (bound := cells * max(self._string_sizes, default=0)) < self._spare_text:
            self._spare_text -= bound
            return bound
        uses = Counter(_SHARED.findall(xml))
        if uses.total() != cells:
            return None
        return sum(self._string_sizes[int(at)] * times for at, times in uses.items())

    def _links(self, part: str) -> list[tuple[str, str, str]]:
        """The id, kind and path of each part that this one refers to."""
        folder, name = posixpath.split(part)
        found = []
        for link in self._elements(posixpath.join(folder, "_rels", f"{name}.rels"), _LINKS):
            target = link["Target"].replace("\\", "/").lower()
            path = posixpath.normpath(posixpath.join("/", folder, target)).lstrip("/")
            kind = link.get("Type", "").rpartition("/")[2]
            found.append((link["Id"], kind, path if path in self._name_of else target))
        return found

    def _part(self, path: str) -> bytes:
        return self._archive.read(self._name_of[path]) if path in self._name_of else b""

    def _elements(self, part: str, path: str) -> list[dict[str, str]]:
        return elements(self._source, self._part(part), path) if part in self._name_of else []


def _string_sizes(source: str, xml: bytes) -> list[int]:
    """For each shared string, at least its length."""
    is_unusual = any(sign in xml for sign in (b"<!", b":si", b"<si/", b"<si ", b"\x00"))
    if not is_unusual and b"<?" not in xml[9:]:
        return list(map(len, xml[max(xml.find(b"<si>"), 0) :].split(b"</si>")))
    sizes = [0]

    def add(text: str) -> None:
        sizes[-1] += len(text)

    class Walk(XmlWalk):
        def closed(self, name: str) -> None:
            if name == "si" and "si" not in self.path:
                sizes.append(0)

    (walk := Walk(source)).send_text_to(add)
    walk.walk(xml)
    return sizes


class _SheetWalk(XmlWalk):
    def __init__(self, source: str, digits: dict[str, int], sizes: list[int]) -> None:
        super().__init__(source)
        self.survey = Survey()
        self._digits_of_style, self._string_sizes = digits, sizes
        self._row = self._column = -1
        self._cell: dict[str, str] = {}
        self._has_formula = False
        self._value: list[str] | None = None

    def opened(self, name: str, attributes: dict[str, str]) -> None:
        if name == "c":
            reference = _REFERENCE.match(attributes.get("r", ""))
            assert reference  # the pattern matches the empty text too
            self._column = (_column_number(reference[1]) or self._column + 2) - 1
            self._row = int(reference[2] or self._row + 1) - 1
            self._cell, self._has_formula, self._value = attributes, False, None
        elif name in ("v", "is", "f") and self.path[-1:] == ["c"]:
            self.survey.note_filled(self._row, self._column)
            if name == "f":
                self._has_formula = True
            else:
                self._value = []
                self.send_text_to(self._value.append)
        elif name == "row" and self.path[-1:] == ["sheetData"]:
            self._row, self._column = int(float(attributes.get("r", self._row + 2))) - 1, -1
            if attributes.get("hidden") in ("1", "true"):
                self.survey.hidden_rows.add(self._row)

    def closed(self, name: str) -> None:
        if name in ("v", "is"):
            self.send_text_to(None)
            if self._cell.get("t") == "s" and (at := "".join(self._value or ()).strip()):
                self.survey.repeated_text += self._string_sizes[int(at) if at.isdecimal() else 0]
        elif name == "c" and (text := self._unseen_text()):
            self.survey.texts[self._row, self._column] = text

    def _unseen_text(self) -> str:
        kind, value = self._cell.get("t", "n"), "".join(self._value or ())
        if self._has_formula and not value:
            is_empty_text = kind in ("str", "inlineStr") and self._value is not None
            return "" if is_empty_text else UNCALCULATED
        if kind == "n" and (whole := value.removesuffix(".0")).isdecimal():
            digits = self._digits_of_style.get(self._cell.get("s", "0"), 0)
            return whole.zfill(digits) if digits or len(whole) > 15 else ""
        return value if kind == "e" else ""


def _column_number(letters: str) -> int:
    """From 1, or 0 for no letters."""
    number = 0
    for letter in letters[:9].upper():
        number = 26 * number + ord(letter) - ord("@")
    return number
