"""Every option, once. Defaults belong to the library: here None means not given."""

from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import click

from introplan._support.errors import InputError, suggestion
from introplan._support.options import (
    DEFAULT_TIME_LIMIT,
    METHODS,
    known_aim,
    known_method,
    per_round,
)


def _share(kind: str, examples: str) -> Callable[[click.Context, click.Parameter, str | None], Any]:
    def parse(_context: click.Context, option: click.Parameter, text: str | None) -> float | None:
        if text is None:
            return None
        with suppress(ValueError):
            number = float(text.strip().removesuffix("%").replace(",", "."))
            if 0 <= (share := number / 100 if "%" in text else number) <= 1:
                return abs(share)
        raise InputError(
            f"{option.opts[0]} is {text!r}. Give a {kind} from 0 to 1, such as {examples}."
        )

    return parse


_chance = _share("chance", "0.7 or 70%")


def _methods(
    _context: click.Context, _option: click.Parameter, names: tuple[str, ...]
) -> tuple[str, ...]:
    """Checked here, so that a slip of the pen does not wait for a large file to be read."""
    return tuple(map(known_method, names))


def _aim(_context: click.Context, _option: click.Parameter, name: str | None) -> str | None:
    return None if name is None else known_aim(name)


def _per_round(_context: click.Context, _option: click.Parameter, text: str | None) -> Any:
    if text is None:
        return None
    with suppress(ValueError):
        return per_round(int(text))
    return per_round(text.strip().lower())


def _option(*names: str, help: str, **settings: Any) -> click.Option:
    return click.Option(names, help=help, default=None, **settings)


def _flag(*names: str, help: str) -> click.Option:
    return _option(*names, is_flag=True, help=help)


def _count(name: str, help: str) -> click.Option:
    return _option(name, type=int, metavar="N", help=help)


def _file(*names: str, help: str) -> click.Option:
    return _option(*names, type=click.Path(readable=False), metavar="FILE", help=help)


def _files(*names: str, help: str) -> click.Option:
    return _option(
        *names, multiple=True, type=click.Path(readable=False), metavar="FILE", help=help
    )


_SECTIONS = {
    "The market": [
        _option(
            "--leave",
            "-p",
            callback=_chance,
            metavar="CHANCE",
            help="Chance that a person drops out after one introduction. [default: 0.7]",
        ),
        _option(
            "--accept",
            "-r",
            callback=_chance,
            metavar="CHANCE",
            help="Chance that two people who are both still there match. "
            "[default: the smaller leave of the two; 0.7 with --feedback]",
        ),
        _option(
            "--curve",
            multiple=True,
            metavar="CURVE",
            help="In place of --leave, the chance of being there for each introduction: inverse, "
            "log, or numbers such as 1,0.6,0.4. Given twice: side a's, then side b's.",
        ),
        _file(
            "--people",
            help="Table with id and any of leave, capacity, max_introductions. "
            "Other columns travel into the outputs.",
        ),
        _files("--history", help="What has happened: a, b, outcome. May be repeated."),
        _option("--since", metavar="DATE", help="Pairs who met before this date may meet again."),
        _file("--fitted", help="Plan with the chances and the curve that `introplan fit` saved."),
        _option(
            "--priority-column",
            "priority",
            metavar="NAME",
            help="A column of the people file, with a higher number for whoever is favoured.",
        ),
    ],
    "The aim": [
        _option(
            "--aim",
            callback=_aim,
            metavar="NAME",
            help="total, the highest sum; fair, a good share for each person; or, for an "
            "assignment, everybody or worst-off. [default: total]",
        ),
        _option(
            "--group-column",
            "groups",
            metavar="NAME",
            help="For an assignment: people with the same answer in this column of the people "
            "file share their places.",
        ),
        _option(
            "--group-capacity",
            metavar="N|COLUMN",
            help="The places that each group shares.",
        ),
    ],
    "Limits": [
        _count("--max-per-person", "At most this many introductions for one person."),
        _count("--rounds", "At most this many rounds."),
        _count("--budget", "At most this many introductions in all."),
        _option(
            "--per-round",
            callback=_per_round,
            metavar="N|places",
            help="Introductions for one person in one round. [default: 1]",
        ),
    ],
    "What to send": [
        _file("--pin", "pinned", help="A pair table whose pairs go first, in its order."),
        _option(
            "--enough",
            callback=_share("share", "0.99 or 99%"),
            metavar="SHARE",
            help="Send only the best introductions that keep this share of the value, such as 99%.",
        ),
    ],
    "The search": [
        _option(
            "--method",
            multiple=True,
            callback=_methods,
            metavar="NAME",
            help=f"One of {', '.join(METHODS)}. [default: auto; for compare, all]",
        ),
        _option(
            "--time-limit",
            type=float,
            metavar="SECONDS",
            help=f"Stop after this long. [default: {DEFAULT_TIME_LIMIT:g}; none with --work-limit]",
        ),
        _option(
            "--work-limit",
            type=float,
            metavar="UNITS",
            help="Stop after this much work. Unlike a time limit, it repeats exactly.",
        ),
        _option(
            "--gap", type=float, metavar="SHARE", help="Stop at this relative gap. [default: 1e-6]"
        ),
        _file("--start", help="Go on from an earlier plan's JSON, for this or a similar market."),
        _option("--scheduler", metavar="ADDRESS", help="Solve on a running Dask cluster."),
        _flag(
            "--partitioned",
            help="Plan a folder of Parquet parts on Dask, never loading it whole. -o is a folder.",
        ),
    ],
    "Running": [
        _count("--seed", "Seed of the random numbers. [default: 0]"),
        _count("--threads", "Threads to use. [default: the cores that this process may use]"),
        _count("--runs", "Simulation runs. [default: 100000; fewer for a long order]"),
    ],
    "Feedback": [
        _flag("--feedback", help="You hear each answer, and skip whoever has matched."),
        _count("--patience", "With --feedback: a person leaves after this many refusals."),
    ],
    "Reading the file": [
        _flag("--two-sided", help="The two columns are separate sets of people."),
        _flag("--mutual", help="Keep only pairs that are listed in both directions."),
        _option(
            "--repeats",
            metavar="max|sum|first",
            help="What to do when the rows of one pair disagree on a number.",
        ),
        _option("--header/--no-header", help="Whether the first row names the columns."),
        _option("--a-column", metavar="COLUMN", help="The first id: a name, or a number from 1."),
        _option("--b-column", metavar="COLUMN", help="The second id."),
        _option("--accept-column", metavar="COLUMN", help="Each pair's accept."),
        _option("--weight-column", metavar="COLUMN", help="Each pair's weight."),
        _option(
            "--values",
            metavar="KIND",
            help="What unnamed numbers are: weight, accept, rank (1 is best) or ignore.",
        ),
        _option(
            "--format",
            metavar="NAME",
            help="table, grid, choices, jsonl, graphml, gml, gexf, json, pajek, adjlist, mtx, wmd.",
        ),
        _option("--sheet", metavar="NAME", help="The sheet of a workbook."),
        _option("--encoding", metavar="NAME", help="The text encoding, such as cp1251."),
        _option("--separator", metavar="CHARACTER", help="One character, or tab or space."),
        _option("--decimal", metavar="point|comma", help="The decimal mark."),
        _flag("--strict", help="Any guess, and any warning about the input, is an error."),
    ],
    "Output": [
        _files("--output", "-o", help="Write the result here, too. May be repeated."),
        _file("--message", help="The text of the draft emails in -o NAME.eml.zip."),
        _flag("--each", help="One draft email for each person, and not one for each pair."),
        _flag("--json", help="Print the result as one JSON object."),
        _flag("--brief", help="With --json: leave out the introductions."),
        _option(
            "--require-gap",
            callback=_share("share", "0.01 or 1%"),
            metavar="SHARE",
            help="If the gap is wider than this, write no file and exit with 3.",
        ),
        _flag("--progress", help="Print a line every few seconds, also off a terminal."),
    ],
}
_ONLY_ONCE = {
    "--sheet": "Choose one. If each tab lists one side's people, `introplan pairs` takes both.",
    "--pin": "Put all pins in one file, in the order that they should go.",
}
_BY_NAME = {str(option.name): option for options in _SECTIONS.values() for option in options}


def section(title: str) -> tuple[str, ...]:
    return tuple(str(option.name) for option in _SECTIONS[title])


LIMITS = section("Limits")
READING = section("Reading the file")
PLANNING = (*section("What to send"), *section("The search"))
ONLY_FOR_SOLVE = (
    *section("The aim"),
    *("start", "partitioned", "message", "each", "brief", "require_gap"),
)
EVERY_OPTION = tuple(_BY_NAME)


def options(names: Iterable[str]) -> list[click.Parameter]:
    return [_BY_NAME[name] for name in names]


class SectionedCommand(click.Command):
    """Lists its options under headings, and drops none in silence."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        words = list(args)
        rest = super().parse_args(ctx, args)
        for option, count in Counter(self.make_parser(ctx).parse_args(words)[2]).items():
            if count > 1 and not option.multiple and not getattr(option, "is_flag", False):
                _given_twice(option.opts[0])
        return rest

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, listed in _SECTIONS.items():
            rows = [option.get_help_record(ctx) for option in listed if option in self.params]
            if rows:
                with formatter.section(title):
                    formatter.write_dl([row for row in rows if row])


def _given_twice(flag: str) -> None:
    from introplan._support import notices

    if flag in _ONLY_ONCE:
        raise InputError(f"{flag} is given more than once. {_ONLY_ONCE[flag]}")
    notices.warn(
        f"{flag} is given more than once, and only the last one counts.", code="repeated-option"
    )


@dataclass
class Given:
    """The options that stand on one command line."""

    values: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.values = {name: v for name, v in self.values.items() if v is not None and v != ()}

    def get(self, name: str, default: Any = None) -> Any:
        return self.values.get(name, default)

    def pick(self, *names: str) -> dict[str, Any]:
        return {name: self.values[name] for name in names if name in self.values}

    def refuse(self, names: Iterable[str], why: str) -> None:
        for name in self.pick(*names):
            option = _BY_NAME[name]
            flags = option.secondary_opts if self.values[name] is False else option.opts
            raise InputError(f"{flags[0]} {why}")


def explained(error: click.UsageError) -> str:
    """A usage error in one line. An option of another command is named as such."""
    context = error.ctx
    message = error.format_message().strip()
    if context is None:
        return f"{message} See `introplan --help`."
    group = context.find_root().command
    if isinstance(group, click.Group) and isinstance(error, click.NoSuchOption):
        owners = [
            name
            for name, command in group.commands.items()
            if any(error.option_name in (*p.opts, *p.secondary_opts) for p in command.params)
        ]
        if owners and context.command is group:
            message = f"{error.option_name} belongs after the command, such as {owners[0]}."
        elif owners:
            message = (
                f"{error.option_name} has no meaning for {context.info_name}. "
                f"It is an option of {', '.join(owners)}."
            )
        else:
            known = [flag for param in context.command.params for flag in param.opts]
            message = f"{error.option_name} is unknown.{suggestion(error.option_name, known)}"
    stop = "" if message.endswith((".", "?")) else "."
    return f"{message}{stop} See `{context.command_path} --help`."
