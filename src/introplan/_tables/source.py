"""From a path or an open file to bytes, and from bytes to text."""

import codecs
import io
import os
import re
import sys
import zlib
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np

from introplan._support.errors import suggestion
from introplan._support.notices import Question
from introplan._support.option_names import option
from introplan._support.remedies import Place, Remedy
from introplan._tables import limits
from introplan._tables.advice import bad_file, by_hand_or, doubt, note, refusal
from introplan._tables.options import ReadOptions

FilePath = str | os.PathLike[str]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # it starts with the mark of UTF-16
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = (
    ("cp1252", "Western European"),
    ("cp1250", "Central European"),
    ("cp1251", "Cyrillic"),
    ("cp1253", "Greek"),
    ("cp1254", "Turkish"),
    ("cp932", "Japanese"),
    ("gb18030", "Chinese"),
    ("cp949", "Korean"),
)
_BLOCK = 2**20
_BREAKS = b"\n\r,;\t| "
_CODE_FENCE = re.compile(r"^[ \t]*+```\w*+[ \t]*+\n|```[ \t]*+$", re.MULTILINE)
_CONTROL = re.compile("[\x00-\x08\x0e-\x19\x1b]")


@dataclass(frozen=True)
class Source:
    """A file's name for messages, and its unpacked content."""

    name: str
    data: bytes = field(repr=False)

    @property
    def suffix(self) -> str:
        return Path(self.name.lower().removesuffix(".gz")).suffix

    def text(self, options: ReadOptions) -> str:
        """The content with no byte-order mark, and with every line end as a line feed."""
        encoding = self._encoding(options)
        text = self._decoded(encoding) if encoding else self._unmarked()
        text = text.lstrip("\ufeff").rstrip("\x1a\x00")  # DOS tools end a file with Ctrl-Z
        if "\r" in text:
            text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        if "```" in text:
            text = self._unfenced(text)
        if "\x00" in text or _CONTROL.search(text, 0, 4096):
            control = _CONTROL.search(text)
            line = text.count("\n", 0, control.start() if control else 0) + 1
            cause = "this is binary data, not text."
            raise refusal("not-text", Place(self.name, line), cause, _save_as_utf8())
        return text

    def _unfenced(self, text: str) -> str:
        """The one fenced block of a text copied from a chat. Its lines keep their numbers."""
        before, *blocks = _CODE_FENCE.split(text, maxsplit=3)
        is_mid_line = before[-1:] not in ("", "\n")
        is_in_value = is_mid_line or before.count('"') % 2 or before.lstrip().startswith("<")
        if is_in_value or len(blocks) not in ((2,) if before.strip() else (1, 2)):
            return text
        skipped = before.count("\n") + 1
        if before.strip() or "".join(blocks[1:]).strip():
            cause = "only the block between the ``` marks was read, and not the text round it."
            note("fenced-block", Place(self.name, skipped), cause)
        return "\n" * skipped + blocks[0].rstrip()

    def _encoding(self, options: ReadOptions) -> str | None:
        """The option applies to every file of a call, but a file that is plainly UTF-8 stays so."""
        if options.encoding and self.data.startswith(codecs.BOM_UTF8):
            return "utf-8"
        marked = marked_encoding(self.data)
        if options.encoding and not options.has_flags and not self.data.isascii():
            is_utf8 = "\ufffd" not in self.data.decode(errors="replace")
            return marked or ("utf-8" if is_utf8 else options.encoding)
        return options.encoding or marked

    def _decoded(self, encoding: str) -> str:
        try:
            return self.data.decode(encoding)
        except UnicodeDecodeError as error:
            line = self.data[: error.start].decode(encoding, "replace").count("\n") + 1
            cause = f"this is not valid {encoding} text."
            raise refusal("not-text", Place(self.name, line), cause, _save_as_utf8()) from None
        except (LookupError, ValueError):
            cause = f"{option('encoding')} is {encoding!r}, which is not a text encoding."
            raise refusal("bad-option", None, cause, "Try utf-8, cp1252 or shift_jis.") from None

    def _unmarked(self) -> str:
        try:
            return self.data.decode()
        except UnicodeDecodeError as error:
            first = len(self.data[: error.start].decode())
        # Only the invalid bytes are replaced, so rows pasted together from two files still agree.
        western = {
            0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte)
            for byte in range(128, 256)
        }
        text = self.data.decode(errors="surrogateescape").translate(western)
        if not _CONTROL.search(text, 0, 4096):
            before = re.split(r"[\r\n\t,;\"]", text[max(first - 20, 0) : first])[-1]
            after = re.split(r"[\r\n\t,;\"]", text[first : first + 20])[0]
            cause = f"{self.name} is not UTF-8, and was read as Windows-1252, which gives"
            way_out = by_hand_or("If that is misspelt, save the file as CSV UTF-8", "encoding")
            asked = Question("encoding", "Which alphabet is the file written in?", _CODE_PAGES)
            doubt("guessed-encoding", self.name, f"{cause} {before + after!r}.", way_out, asked)
        return text


def _save_as_utf8() -> Remedy:
    return by_hand_or("Save the file as CSV UTF-8", "encoding")


Readable = FilePath | IO[bytes] | Source
CheckStart = Callable[[Source, int], None]


def marked_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, known by a byte-order mark or by where the zero bytes are."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:4096:2].count(0), data[1:4096:2].count(0)
    if max(even, odd) > max(4 * min(even, odd), min(len(data), 4096) / 20):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def is_readable(thing: object) -> bool:
    """Whether this is one file, and not a list of them or data in memory."""
    # A wrapper that passes every call on to a file has no `read` in its class.
    is_open = hasattr(type(thing), "read") or hasattr(thing, "readinto")
    return is_open or isinstance(thing, str | os.PathLike | Source)


def name_of(file: Readable) -> str:
    """What messages call a file."""
    if isinstance(file, str | os.PathLike):
        return "standard input" if file == "-" else os.fspath(file)
    # A web framework's upload keeps the name of its form field in `name`.
    names = (getattr(file, attribute, None) for attribute in ("filename", "name"))
    named = (os.fspath(name) for name in names if name and isinstance(name, str | os.PathLike))
    return next(named, "the open file")


def load(file: Readable, check_start: CheckStart | None = None) -> Source:
    """Read a path, an open file, or standard input for ``-``, and unpack it if it is gzip.

    An open file is read from where it stands, and stays open. `check_start` is shown the start of
    a long file and its size so far, and may refuse it by the lower limit of its format.
    """
    if not is_readable(file):
        cause = f"Expected a path or an open binary file, not a {type(file).__name__}."
        way_out = "For data in memory, use Market.from_pairs, from_dataframe or from_networkx."
        raise refusal("not-a-file", None, cause, way_out)
    name = name_of(file)
    try:
        data = file.data if isinstance(file, Source) else _content(name, file, check_start)
    except FileNotFoundError:
        way_out = f"Check the path.{_nearest_file(name)}"
        raise refusal("missing-file", name, "no such file.", way_out) from None
    except IsADirectoryError:
        way_out = "Give the path of a file in it."
        raise bad_file("not-a-file", name, "is a folder.", way_out) from None
    except (OSError, UnicodeError) as error:
        fault = f"cannot be read: {getattr(error, 'strerror', None) or error}."
        raise bad_file("unreadable-file", name, fault, "Check the path and its rights.") from None
    limits.check_bytes(name, len(data), limits.TEXT_BYTES, "for a file")
    if not data.startswith(b"\x1f\x8b"):
        return Source(name, data)
    import gzip

    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
            # It is measured first, so that a refusal takes no memory.
            deque(_within_limits(name, stream, "when unpacked", check_start), 0)
            stream.seek(0)
            return Source(name, _whole(iter(partial(stream.read, _BLOCK), b"")))
    except (OSError, EOFError, zlib.error):
        fault = "is a damaged or cut-off gzip file."
        raise bad_file("damaged-file", name, fault, "Fetch it again.") from None


def _content(name: str, file: Any, check_start: CheckStart | None) -> bytes:
    with _stream(name, file) as stream:
        data = _whole(_within_limits(name, stream, "for a file", check_start))
        if not data and file != "-" and getattr(stream, "seekable", bool)() and stream.tell():
            stream.seek(0)  # it was just written, or has been read before
            data = _whole(_within_limits(name, stream, "for a file", check_start))
        return data


def _stream(name: str, file: Any) -> AbstractContextManager[Any]:
    if file == "-":
        if sys.stdin is None or sys.stdin.closed:
            raise OSError("it is closed")
        has_bytes = hasattr(sys.stdin, "buffer")
        return nullcontext(sys.stdin.buffer if has_bytes else io.BytesIO(sys.stdin.read().encode()))
    if isinstance(file, str | os.PathLike):
        if "\x00" in name:
            raise FileNotFoundError
        limits.check_bytes(name, os.stat(name).st_size, limits.TEXT_BYTES, "for a file")
        return open(name, "rb")
    if getattr(file, "closed", False):
        raise bad_file("not-a-file", name, "is closed.", "Open it again, or give its path.")
    if isinstance(file.read(0), str):
        way_out = 'Open it with mode "rb", or give its path.'
        raise bad_file("not-a-file", name, "is open as text.", way_out)
    return nullcontext(file)


def _whole(blocks: Iterator[bytes]) -> bytes:
    (content := io.BytesIO()).writelines(blocks)
    return content.getvalue()


def _within_limits(name: str, stream: Any, kind: str, check: CheckStart | None) -> Iterator[bytes]:
    """Lines and separators are counted as the blocks come, so that a refusal comes early."""
    size, start, counts = 0, b"", np.zeros(len(_BREAKS), np.int64)
    while block := stream.read(_BLOCK):
        size, start, content = size + len(block), start or block, np.frombuffer(block, np.uint8)
        counts += [sign in block and int(np.count_nonzero(content == sign)) for sign in _BREAKS]
        limits.check_bytes(name, size, limits.TEXT_BYTES, kind)
        limits.check_count(name, counts[:2].max() - 1, limits.PAIRS, "lines")  # one is the header
        if size > _BLOCK:
            limits.check_count(name, counts.max(), limits.CELLS, "cells")
        if check and size > limits.GRAPH_BYTES >= size - len(block):
            check(Source(name, start), size)
        yield block


def _nearest_file(name: str) -> str:
    try:
        return suggestion(Path(name).name, os.listdir(Path(name).parent)[:2000])
    except (OSError, ValueError):
        return ""
