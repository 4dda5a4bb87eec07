"""Learn the chances from a log of introductions, save them, and predict with them."""

from typing import Any

from introplan._files.write.files import Target, format_of, write_text
from introplan._fit.applying import factors_of
from introplan._fit.reading import read_log, read_rows
from introplan._fit.results import FitData as FitData
from introplan._fit.saved import fit_text
from introplan._model.market import DEFAULT_LEAVE
from introplan._model.pair_list import checked_chance
from introplan._support import notices
from introplan._support.arrays import Floats
from introplan._tables.inputs import TableLike, is_table
from introplan._tables.options import ReadOptions

SUFFIXES = (".json", ".html")


def fit(
    log: Any,
    *,
    leave: float | None = None,
    factors: bool = True,
    strict: bool = False,
    **reading: Any,
) -> FitData:
    """The options are those of `introplan.fit`."""
    from introplan._fit.estimate import Settings
    from introplan._fit.fitting import fit_log

    guess = checked_chance("leave", leave)
    with notices.about_input(strict):
        rows = read_log([log] if is_table(log) else log, ReadOptions(**reading))
    return fit_log(rows, Settings(DEFAULT_LEAVE if guess is None else guess, factors))


def predict(fit: FitData, table: TableLike, **reading: Any) -> Floats:
    rows = read_rows(table, ReadOptions(two_sided=fit.two_sided, **reading))
    if fit.estimate.chances.calibration.scores and rows.score is None:
        notices.warn(
            "The fit turns scores into chances, but this table has no column accept, so every "
            "pair got the log's mean.",
            code="fit-without-scores",
        )
    factors = factors_of(fit.factors, rows.people, rows.ends, rows.side)
    return fit.estimate.chances.predict(rows, factors)


def save(fit: FitData, target: Target) -> None:
    if format_of(target, SUFFIXES) == ".html":
        from introplan._report.fit_page import fit_page

        write_text(target, [fit_page(fit)])
    else:
        write_text(target, [fit_text(fit)])
