"""Say how groups of columns were read, and name the columns and meanings that went unused."""

from collections.abc import Sequence

from introplan._people.answers.cells import layout_of
from introplan._people.names.spelling import did_you_mean, slips
from introplan._people.people import People
from introplan._people.setup import Text
from introplan._people.sheets.fields import columns_of
from introplan._people.sheets.form import MOST_COLUMNS
from introplan._people.sheets.identity import Register
from introplan._rules.rule import Rule
from introplan._support.counting import counted
from introplan._support.remedies import Remedy
from introplan._tables.advice import doubt, note
from introplan._tables.cell_lists import answer_key, split_list
from introplan._tables.cells import listed
from introplan._tables.headings import bracketed, stem_and_rank
from introplan._tables.table import doubt_overflow
from introplan._tables.vocabulary import TRAITS, shared_places, trait_meant

_SAMPLE_ROWS = 60
_ADD_RULE = Remedy(
    "For whom they want, add a rule with chooses, and for whom to avoid, one with never. To leave "
    "it at that, list it under details.",
    "Add a rule for it, or mark the column as not used.",
)
_LAYOUTS = {
    "ticks": " A ticked cell gives its heading.",
    "ranks": " They are a numbered series, and were read in its order.",
}


def report_columns(people: People, rules: Sequence[Rule]) -> None:
    if not rules:
        across = "everybody" if people.side is None else "everybody on the other side"
        note("no-rules", None, f"No rule is given, so everybody may meet {across}.")
    for sheet, register in enumerate(people.registers):
        form, spare, source = register.form, _unused_columns(register), register.form.table.source
        for name in form.setup.compared:
            if not (field := form.find(name)):
                continue
            doubt_overflow(form.table, field.columns)
            if (layout := layout_of(form, field)) != "single":
                cause = f"{name.text!r} stands for {counted(len(field.columns), 'column')}:"
                cause += f" {listed(field.headings, 3)}.{_LAYOUTS.get(layout, '')}"
                note("group", source, cause)
        if named := [form.table.header[at] for at in naming_columns(people, sheet, spare)]:
            cause = f"people are named in {listed(named, 4)}, and no rule reads that."
            doubt("names-unused", source, cause, _ADD_RULE)
        for heading in (form.wording[at] for at in spare if form.roles is None):
            meant, of_group = trait_meant(heading), shared_places(form.wording) or ()
            if meant and meant in TRAITS[1:] and not form.trait(meant) and heading not in of_group:
                advice = f'If it is meant to, write {meant} = "..." with it under [columns].'
                remedy = Remedy(advice, rules_key=("columns", meant), value=heading)
                cause = f"column {listed([heading])} does not change the plan."
                doubt("misnamed-trait", source, cause, remedy)
    if not people.setup.lenient:
        _report_unused_meanings(people)


def naming_columns(people: People, sheet: int, columns: list[int]) -> list[int]:
    """Those of these columns whose heading, or most of whose cells, name other people."""
    table, resolver, identity = people.registers[sheet].form.table, people.resolver, people.identity
    rows = {each.at[0]: n for n, each in enumerate(people.people) if each.sheet == sheet}

    def is_naming(column: int) -> bool:
        heading, codes = table.header[column], table.cells.column(column)
        option = (bracketed(heading) or ("", heading))[1]
        if not option.isdecimal() and len(option) > 1 and codes.any() and option in resolver:
            return True
        # Any small number is somebody's id, so numbers count only under headings like Choice 1.
        counts_numbers, hits = "choice" in (stem_and_rank(heading) or ("", 0))[0], []
        for row in filter(rows.__contains__, codes.nonzero()[0][:_SAMPLE_ROWS].tolist()):
            if names := resolver.split(table.cells.texts[codes[row]][:300]):
                words = (n for n in names if counts_numbers or not n.replace(".", "").isdecimal())
                keys = [n for match in map(resolver.find, words) if match.sure for n in match.keys]
                hits.append(any(n >= 0 and identity[n] != identity[rows[row]] for n in keys))
        return 2 * sum(hits) > len(hits)

    return list(filter(is_naming, columns))


def _unused_columns(register: Register) -> list[int]:
    form = register.form
    unused = map(Text, filter(None, (*form.roles.unused, form.roles.group) if form.roles else ()))
    used = form.columns_of([*form.setup.references, *unused]) | register.own_columns
    used |= columns_of(map(form.trait, TRAITS))
    return [at for at, h in enumerate(form.table.header[:MOST_COLUMNS]) if h and at not in used]


def _report_unused_meanings(people: People) -> None:
    """A line of [answers] may wait for a later sheet, or be misspelt."""
    for name, table in people.setup.answers.items():
        keys, cells = set(map(answer_key, table)), [""]
        for form in (register.form for register in people.registers):
            if field := form.find(name):
                cells += [*field.options, *form.table.coded(*field.columns)[0]]
        given = {answer_key(t): t for cell in cells for t in (cell, *split_list(cell, whole=keys))}
        unused = [answer for answer in table if answer_key(answer) not in given]
        meant = slips(unused, [text for key, text in given.items() if key not in keys])
        if meant or (unused and not people.left_out):
            cause = f"nobody answered {listed(meant or unused, 4)} to {name.text!r}."
            cause += did_you_mean(next(iter(meant.values()), None))
            (doubt if meant else note)("unused-meaning", name.place, cause)
