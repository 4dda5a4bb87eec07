"""Draft emails for a plan's first round. Their code loads only if drafts are asked for."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from introplan._files.write.formats import DRAFTS_SUFFIX, Target, format_of
from introplan._model.market import MarketData
from introplan._model.plan import PlanData
from introplan._support.errors import InputError
from introplan._support.option_names import option
from introplan._tables.options import ReadOptions
from introplan._tables.source import Readable, load

if TYPE_CHECKING:
    from introplan._mail.template import Template


def is_drafts(output: Target) -> bool:
    return format_of(output) == DRAFTS_SUFFIX


def check_message(outputs: Iterable[Target], message: object, each: bool = False) -> None:
    if (message is not None or each) and not any(map(is_drafts, outputs)):
        what = (
            f"{option('each', True)} writes a draft email for each person, and no drafts"
            if message is None
            else f"{option('message')} is the text of draft emails, and none"
        )
        raise InputError(f"{what} are asked for. Name an output that ends in {DRAFTS_SUFFIX}.")


def checked_template(
    message: "Readable | Template | None",
    market: MarketData,
    encoding: str | None = None,
    each: bool = False,
) -> "Template":
    """The message, read, and refused if these people could not be sent it."""
    from introplan._mail.round_drafts import check_template
    from introplan._mail.template import Template, parse_template
    from introplan._mail.texts import FOR_EACH, FOR_PAIR

    if isinstance(message, Template):
        return message
    if message is None:
        template = parse_template((FOR_EACH if each else FOR_PAIR).as_file(), each=each)
    else:
        source = load(message)
        text = source.text(ReadOptions(encoding=encoding, has_flags=False))
        template = parse_template(text, source.name, each=each)
    check_template(template, market, is_hers=message is not None)
    return template


def save_drafts(
    plan: PlanData, target: Target, message: "Readable | Template | None", each: bool = False
) -> None:
    from introplan._files.write.drafts import write_drafts
    from introplan._mail.round_drafts import drafts

    write_drafts(target, drafts(plan, checked_template(message, plan.market, each=each)))
