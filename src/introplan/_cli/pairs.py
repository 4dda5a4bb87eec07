"""The command that turns a sign-up sheet into pairs."""

import os
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from introplan._cli.options import Given, options
from introplan._support.errors import InputError

if TYPE_CHECKING:
    from introplan._rules.pairs.pairing import Pairing

_READING = ("header", "encoding", "separator", "decimal")
_SHOWN = 20


def _file(*names: str, help: str, **settings: Any) -> click.Option:
    path = click.Path(readable=False)
    return click.Option(names, type=path, metavar="FILE", help=help, **settings)


@click.command(
    params=[
        click.Argument(["path"], type=click.Path(readable=False), metavar="SHEET"),
        click.Argument(["other"], type=click.Path(readable=False), required=False),
        _file("--rules", help="Who may be paired with whom, in TOML. Without it, anybody."),
        _file("--output", "-o", multiple=True, help="Write the pairs: .csv or .xlsx."),
        _file("--people-output", help="Write names, emails and capacities, for solve --people."),
        click.Option(
            ["--sheet", "tabs"],
            metavar="NAME",
            multiple=True,
            help="The tab of a workbook. Give it twice for a tab per side.",
        ),
        click.Option(
            ["--explain"],
            is_flag=True,
            help="List each column's answers, how many gave each, and how each was read.",
        ),
        click.Option(
            ["--reasons/--no-reasons"],
            help="Add columns with what each pair has in common, for messages, and with the ranks "
            "of ranked choices.",
        ),
        *options([*_READING, "strict", "json"]),
    ]
)
def pairs(
    path: str,
    other: str | None,
    rules: str | None,
    explain: bool,
    reasons: bool,
    **values: Any,
) -> None:
    """Build the pairs from people's requirements.

    SHEET is a sign-up sheet with one person on each row. With OTHER, each is one side, such as
    mentors and mentees. A small rules file:

    \b
      id = "Email"
      [[rule]]
      same = "City"
      [[rule]]
      overlap = "Interests"

    The other rules are different, near, higher, wish, range, chooses, never and clash. With
    bonus = 0.5 a rule is only a preference.
    """
    from introplan._cli.delivery import Result, deliver
    from introplan._files.write import TABLE_SUFFIXES, check_outputs
    from introplan._rules.pairs import words
    from introplan._workflows import pairs as workflow

    given = Given(values)
    outputs, people = given.get("output", ()), given.get("people_output")
    everything = [*outputs] if people is None else [*outputs, people]
    if [path, other, rules].count("-") > 1:
        raise InputError("Standard input (-) can stand for one file only. Name the others.")
    check_outputs(everything, [path, other, rules], TABLE_SUFFIXES)
    if people is not None and os.path.realpath(people) in map(os.path.realpath, outputs):
        raise InputError(f"{people} is named for both the pairs and the people. Rename one.")
    pairing = workflow.find_pairs(
        path,
        other,
        rules=rules if rules in (None, "-") else Path(str(rules)),
        **given.pick(*_READING, "tabs", "strict"),
    )

    def write(output: str) -> None:
        if output == people:
            workflow.save_people(pairing.found, output)
        elif reasons:
            workflow.save_pairs_with_reasons(pairing, output)
        else:
            workflow.save_pairs(pairing.found, output)

    result = Result(
        lambda: _lines(pairing, given, explain),
        lambda: words.json_text(pairing, with_pairs=not outputs, explain=explain),
        write,
    )
    deliver(result, Given({**values, "output": everything}))


def _lines(pairing: "Pairing", given: Given, explain: bool) -> Iterator[str]:
    from introplan._cli.console import command_line
    from introplan._rules.pairs import words

    if explain:
        yield from words.reading_lines(pairing)
    yield words.headline(pairing)
    yield from words.rule_lines(pairing)
    yield ""
    yield from words.unpaired_lines(pairing)
    if not len(pairing.found.ends):
        return
    yield ""
    if (traits := list(pairing.found.traits)) and given.get("people_output") is None:
        yield f"For the plan to use the sheet's {' and '.join(traits)}, add --people-output FILE."
    if outputs := given.get("output"):
        command = ["introplan", "solve", outputs[0]]
        if people := given.get("people_output"):
            command += ["--people", people]
        yield f"Next: {command_line(command)}"
        return
    first = "first " * (len(pairing.found.ends) > _SHOWN)
    yield f"The {first}pairs. To save all, add -o pairs.csv."
    for a, b, weight in islice(pairing.pairs(), _SHOWN):
        yield f"  {a} and {b}" + (f" (weight {weight:g})" if weight != 1 else "")
