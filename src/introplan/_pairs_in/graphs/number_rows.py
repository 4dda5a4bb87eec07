"""Matrix Market and PrefLib files, whose body is lines that hold nothing but numbers.

NumPy reads those, since a damaged file can crash SciPy's reader.
"""

import io
import re

import numpy as np

from introplan._model.pair_list import PairList
from introplan._pairs_in.listing import settle, with_unnamed_numbers
from introplan._support.arrays import Floats, Ints
from introplan._support.counting import counted
from introplan._support.option_names import option
from introplan._support.remedies import Place
from introplan._tables import limits
from introplan._tables.advice import bad_file, note, refusal, setting
from introplan._tables.options import ReadOptions
from introplan._tables.source import Source

_MATRIX_HEADER = re.compile(
    r"\s*+%%?MatrixMarket[ \t]+matrix[ \t]+(coordinate|array)[ \t]+([\w-]+)[ \t]+"
    r"(general|symmetric|skew-symmetric|hermitian)[ \t]*+\n(?>(?:\s*+%[^\n]*+)*)"
    r"\s*+(\d{1,18})[ \t]+(\d{1,18})(?:[ \t]+(\d{1,18}))?[ \t]*+(?:\n|\Z)",
    re.IGNORECASE | re.ASCII,
)
_NAME = re.compile(r"^# ALTERNATIVE NAME (\d{1,9}):(.*)", re.MULTILINE)
_NUM_ARCS = re.compile(r"^# NUMBER EDGES: *(\d{1,18})", re.MULTILINE)
_OLD_HEADER = re.compile(r"\s*+(\d{1,9}), *(\d{1,18})[ \t]*\n")
_ALTRUIST = re.compile("alt(?:ru|ur)ist", re.IGNORECASE)  # PrefLib spells it Alturist
_COMMENT = re.compile(r"^[ \t]*+(?:[#%].*+)?", re.MULTILINE)


def read_matrix_market(source: Source, options: ReadOptions) -> tuple[PairList, None]:
    name, top, text = source.name, Place(source.name, 1), source.text(options)
    header = _MATRIX_HEADER.match(text)
    if not header or (header[1].lower() == "array") != (not header[6]):
        way_out = "Start with a line like '%%MatrixMarket matrix coordinate real general', then the"
        way_out += " rows, columns and entries."
        raise refusal("damaged-file", top, "this is not a Matrix Market header.", way_out)
    height, width, symmetry = int(header[4]), int(header[5]), header[3].lower()
    if header[2].lower() == "complex":
        raise refusal("bad-number", top, "the numbers are complex.", "Save real ones.")
    if symmetry != "general" and height != width:
        raise bad_file("damaged-file", name, f"is {symmetry} but not square.", "Mend the header.")
    limits.check_count(name, max(height, width), limits.PEOPLE, "people")
    limits.check_count(name, int(header[6] or 0), limits.PAIRS, "pairs")
    rows, lines = _number_rows(name, text[header.end() :], header[0].count("\n") + 1)
    if header[6]:
        _check_complete(name, rows, int(header[6]), "entries", (2, 3))
        ends = _positions(name, rows[:, :2], lines, 1, (height, width))
        numbers = rows[:, 2] if rows.shape[1] == 3 else np.ones(len(rows))
    elif symmetry == "general":  # the array form goes down the columns
        _check_complete(name, rows, height * width, "entries", (1,))
        column, row = np.divmod(np.arange(len(rows)), max(height, 1))
        ends, numbers = np.column_stack([row, column]), rows[:, 0]
    else:  # and a symmetric one from the diagonal on
        skip = int(symmetry == "skew-symmetric")
        _check_complete(name, rows, (height - skip) * (height - skip + 1) // 2, "entries", (1,))
        ends, numbers = np.column_stack(np.triu_indices(height, skip)[::-1]), rows[:, 0]

    two_sided, kept = options.two_sided or height != width, np.flatnonzero(numbers)
    ends = ends[kept]
    if two_sided and symmetry != "general":  # the file holds one triangle only
        mirrored = ends[:, 0] != ends[:, 1]
        ends, kept = np.concatenate([ends, ends[mirrored, ::-1]]), np.append(kept, kept[mirrored])
    offset = height if two_sided else 0
    ends = ends + np.array([0, offset])
    if offset + width <= ends.size + limits.UNLISTED_PEOPLE:
        people = np.arange(offset + width)
    else:
        people, ends = np.unique(ends, return_inverse=True)
        note("unpaired-left-out", name, "left out the rows and columns that hold no entry.")
    side = (people >= offset).astype(np.int8) if two_sided else None
    labels = list(map(str, (people + 1 - offset * (people >= offset)).tolist()))
    pairs = PairList.of(labels, ends, side=side, source=name, lines=lines[kept])
    pairs = with_unnamed_numbers(pairs, numbers[kept], "the numbers in the matrix", options)
    return settle(pairs, options, directed=symmetry == "general", both_ways_expected=True), None


def read_kidney_pool(source: Source, options: ReadOptions) -> tuple[PairList, None]:
    """PrefLib's .wmd files. A person is a donor with their patient; a pair is a two-way swap."""
    if options.two_sided:
        way_out = setting(f"Drop {option('two_sided', True)}.", "two_sided")
        raise bad_file("needless-option", source.name, "is one pool, not two sides.", way_out)
    text = source.text(options)
    if old := _OLD_HEADER.match(text):  # it numbers the names from 1, but the arcs from 0
        *names, body = text[old.end() :].split("\n", int(old[1]))
        first, first_line, promised = 0, old[0].count("\n") + len(names) + 1, old[2]
    else:
        named = {int(number): name for number, name in _NAME.findall(text)}
        first, first_line, body = min(named, default=1), 1, text
        names = [named.get(first + at, "") for at in range(len(named))]
        promised = stated[1] if (stated := _NUM_ARCS.search(text)) else ""
    rows, lines = _number_rows(source.name, body.replace(",", " "), first_line)
    if not names or rows.shape[1] != 3:
        fault = "is not a PrefLib pool, which names its alternatives and then has lines of"
        way_out = setting("Fetch it again, or give {}.", "format")
        raise bad_file("damaged-file", source.name, f"{fault} source,destination,weight.", way_out)
    _check_complete(source.name, rows, int(promised or len(rows)), "arcs", (3,))
    arcs = _positions(source.name, rows[:, :2], lines, first, (len(names), len(names)))

    # An arc to an altruist has weight 0. It is there only to make a chain look like a cycle.
    has_patient = np.array([not _ALTRUIST.search(name) for name in names])
    real = has_patient[arcs].all(axis=1) & (rows[:, 2] != 0)
    arcs, lines, weights = arcs[real].astype(np.int64), lines[real], rows[real, 2]
    keys, at = np.unique(arcs[:, 0] << 32 | arcs[:, 1], return_index=True)
    _, there, back = np.intersect1d(keys, arcs[at, 1] << 32 | arcs[at, 0], True, True)
    there, back = at[there], at[back]
    swaps = np.flatnonzero(there < back)
    swaps = swaps[np.argsort(there[swaps])]
    there, back = there[swaps], back[swaps]

    cause = f"its {counted(len(rows), 'arc')} make {counted(len(there), 'two-way exchange')}."
    note("exchanges", source.name, f"{cause} Each is a pair; altruists are left out.")
    people = (np.flatnonzero(has_patient) + (1 if old else first)).tolist()
    ends = (np.cumsum(has_patient) - 1)[arcs[there]]
    pairs = PairList.of(list(map(str, people)), ends, source=source.name, lines=lines[there])
    means = weights[there] / 2 + weights[back] / 2
    pairs = with_unnamed_numbers(pairs, means, "the means of each exchange's two arcs", options)
    return settle(pairs, options, directed=False), None


def _number_rows(source: str, text: str, first_line: int) -> tuple[Floats, Ints]:
    """One row for each line that is not empty or a comment, and the numbers of those lines."""
    if any(sign in text for sign in ("#", "%", "\n ", "\n\t")) or text[:1].isspace():
        text = _COMMENT.sub("", text)
    content = text.encode("ascii", "replace") + b"\n"
    ends = np.flatnonzero(np.frombuffer(content, np.uint8) == ord("\n"))
    lines = first_line + np.flatnonzero(np.diff(ends, prepend=-1) > 1)
    if not len(lines):
        return np.zeros((0, 3)), lines
    if content.translate(None, b" \t\n\v\f\x1c\x1d\x1e\x1f"):
        try:
            rows = np.loadtxt(io.BytesIO(content), ndmin=2, comments=None)
            if len(rows) == len(lines) and np.isfinite(rows).all():
                return rows, lines
        except ValueError:
            pass
    width = None
    for number, line in enumerate(io.BytesIO(content), first_line):
        if line != b"\n":
            width = width or len(line.split())
            if not width or len(line.split()) != width or not _are_numbers(line):
                cause = f"{line.decode().strip()!r:.60} is not a row of numbers like the others."
                raise refusal("bad-row", Place(source, number), cause, "Mend or remove the line.")
    fault = "holds something other than numbers."
    raise bad_file("damaged-file", source, fault, "Write the file again.")


def _positions(source: str, ids: Floats, lines: Ints, first: int, counts: tuple[int, int]) -> Ints:
    """Two columns of numbers that count from `first`, as positions from 0."""
    invalid = (ids < first) | (ids >= np.add(counts, first)) | (ids != np.floor(ids))
    if invalid.any():
        row, column = divmod(int(invalid.argmax()), 2)
        cause = f"{ids[row, column]:g} is not a whole number from {first} to"
        cause += f" {counts[column] + first - 1}, as the header requires."
        raise refusal("bad-row", Place(source, int(lines[row])), cause, "Mend one of them.")
    return ids.astype(np.int32) - first


def _are_numbers(line: bytes) -> bool:
    try:
        return b"_" not in line and all(abs(float(cell)) < np.inf for cell in line.split())
    except ValueError:
        return False


def _check_complete(
    name: str, rows: Floats, promised: int, things: str, widths: tuple[int, ...]
) -> None:
    if len(rows) != promised:
        fault = f"holds {len(rows):,} {things}, but its header promises {promised:,}."
        way_out = "It may be cut off: fetch it again, or mend the header."
        raise bad_file("damaged-file", name, fault, way_out)
    if promised and rows.shape[1] not in widths:
        fault = f"has {counted(rows.shape[1], 'number')} on each line, where Matrix Market has"
        fault += f" {' or '.join(map(str, widths))}."
        raise bad_file("damaged-file", name, fault, "Write the file again.")
