"""The Parquet files of a folder, as Spark, Dask and pyarrow write them. Listing reads no data."""

import os
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple, Self
from urllib.parse import unquote

import pyarrow as pa
from pyarrow import fs

from introplan._tables.advice import bad_file, warn
from introplan._tables.cells import listed

ONE_TABLE = "Keep only the parts of one table in the folder."

_NULL_KEY = "__HIVE_DEFAULT_PARTITION__"
_INTEGER = re.compile(r"0|-?[1-9]\d{0,18}")
_MARKER = re.compile(r"[_.].*|.*(?:\.crc|_\$folder\$)|manifest|Thumbs\.db|desktop\.ini")
# Their folders also hold files of rows that were deleted or replaced.
_TABLE_FORMATS = {"_delta_log": "Delta Lake", ".hoodie": "Hudi"}


class Part(NamedTuple):
    path: str  # in the filesystem
    name: str  # for messages
    size: int
    keys: dict[str, str | None]  # the columns in its folders' names, as in ``day=3/``


@dataclass(frozen=True)
class Parts:
    """It can be pickled, for another process to read some of the files."""

    name: str
    filesystem: Any  # None if `content` is the one file
    files: tuple[Part, ...]
    key_types: dict[str, str]  # Arrow's name for the type of each column in the folders' names
    content: bytes = b""

    @classmethod
    def in_memory(cls, name: str, content: bytes) -> Self:
        return cls(name, None, (Part("", name, len(content), {}),), {}, content)

    def open(self, part: Part) -> Any:
        if self.filesystem is None:
            return pa.BufferReader(self.content)
        return self.filesystem.open_input_file(part.path)


def list_parts(path: str | os.PathLike[str], filesystem: Any = None) -> Parts:
    """`path` is a folder, one file or a URL. `filesystem` may be pyarrow's or fsspec's."""
    name = os.fspath(path)
    try:
        filesystem, root = located(name, filesystem)
        found = filesystem.get_file_info(root)
        if found.is_file:
            return Parts(name, filesystem, (Part(root, name, found.size, {}),), {})
        entries = filesystem.get_file_info(fs.FileSelector(root, recursive=True))
    except (OSError, ValueError, ImportError) as error:
        cause = "there is no such folder" if isinstance(error, FileNotFoundError) else error
        way_out = "Check the path and its rights."
        raise bad_file("unreadable-file", name, f"cannot be read: {cause}.", way_out) from None
    files = _data_files(name, root, entries)
    for part in files:
        if part.keys.keys() != files[0].keys.keys():
            fault = f"and {files[0].name} have different columns in their folders' names."
            raise bad_file("unlike-parts", part.name, fault, ONE_TABLE)
    key_types = {key: _type_of({part.keys[key] for part in files}) for key in files[0].keys}
    return Parts(name, filesystem, files, key_types)


def located(name: str, filesystem: Any) -> tuple[Any, str]:
    if filesystem is None and "://" not in name:
        return fs.LocalFileSystem(), os.path.abspath(name).replace(os.sep, "/")
    if filesystem is None:
        try:
            filesystem, name = fs.FileSystem.from_uri(name)
        except (pa.ArrowInvalid, pa.ArrowNotImplementedError):  # pyarrow lacks this scheme
            import fsspec

            filesystem, name = fsspec.core.url_to_fs(name)
    if not isinstance(filesystem, fs.FileSystem):
        name = filesystem.info(name)["name"]  # as its listings spell it
        filesystem = fs.PyFileSystem(fs.FSSpecHandler(filesystem))
    return filesystem, name.rstrip("/")


def _data_files(name: str, root: str, entries: Iterable[Any]) -> tuple[Part, ...]:
    files, others = [], []
    for entry in sorted(entries, key=lambda entry: _natural(entry.path)):
        steps = entry.path.removeprefix(root).strip("/").split("/")
        if kind := _TABLE_FORMATS.get(steps[0]):
            fault = f"is a {kind} table, whose folder also holds rows that were deleted."
            raise bad_file("unread-format", name, fault, "Export it as a plain Parquet folder.")
        keys = [step.split("=", 1) for step in steps[:-1] if "=" in step]
        plain = [step for step in steps[:-1] if "=" not in step]
        if steps[0] == "_temporary" and entry.is_file:
            cause = f"{name} holds a folder _temporary, so parts may be missing."
            way_out = "Wait for the job that writes it, or run it again."
            warn("unfinished-folder", name, cause, way_out)
        if not entry.is_file or any(map(_MARKER.fullmatch, [*plain, steps[-1]])):
            continue
        suffix = os.path.splitext(steps[-1])[1].lower()
        if suffix in (".parquet", ".parq", ".pq", ".pqt") or not suffix[1:].isalpha():
            values = {unquote(key): None if v == _NULL_KEY else unquote(v) for key, v in keys}
            files.append(Part(entry.path, "/".join([name.rstrip("/"), *steps]), entry.size, values))
        else:
            others.append("/".join(steps))
    if not files:
        way_out = "Give a folder of Parquet parts, or the path of a file in it."
        raise bad_file("empty-file", name, "is a folder with no Parquet files.", way_out)
    if others:
        cause = f"only the Parquet files were read, and not {listed(others, 3)}."
        warn("unread-files", name, cause, "Move other files out, or start their names with _.")
    return tuple(files)


def _natural(path: str) -> list[str]:
    """Dask numbers its parts without leading zeros, and part.2 comes before part.10."""
    return [piece.zfill(20) if piece.isdecimal() else piece for piece in re.split(r"(\d+)", path)]


def _type_of(texts: set[str | None]) -> str:
    """Whole numbers take the narrowest type that Spark and pyarrow would give them."""
    given = [text for text in texts if text is not None]
    if not all(map(_INTEGER.fullmatch, given)):
        return "string"
    most = max((abs(int(text)) for text in given), default=0)
    return "int32" if most < 2**31 else "int64" if most < 2**63 else "string"
