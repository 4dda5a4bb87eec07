"""What the caller may say about a file where its reading would otherwise be a guess."""

from dataclasses import dataclass

from introplan._support.errors import suggestion
from introplan._support.option_names import option
from introplan._tables.advice import both_columns, refusal, setting

CHOICES = {
    "repeats": ("max", "sum", "first"),
    "values": ("weight", "accept", "rank", "ignore"),
    "format": (
        *("table", "grid", "choices", "jsonl"),
        *("graphml", "gml", "gexf", "json", "pajek", "adjlist", "mtx", "wmd"),
    ),
    "decimal": ("point", "comma"),
}


@dataclass(frozen=True)
class ReadOptions:
    """The keywords of `read`, which explains them. None means: work it out."""

    two_sided: bool = False
    mutual: bool = False
    repeats: str | None = None
    header: bool | None = None
    a_column: str | int | None = None
    b_column: str | int | None = None
    accept_column: str | int | None = None
    weight_column: str | int | None = None
    values: str | None = None
    format: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    has_flags: bool = True  # False for the files that no flag applies to, such as a people file

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if (given := getattr(self, name)) is not None and given not in choices:
                cause = f"{option(name)} is {given!r}."
                advice = f"Choose one of {', '.join(choices)}.{suggestion(str(given), choices)}"
                raise refusal("bad-option", None, cause, setting(advice, name))
        # In a table of choices, the column of those who choose may be named alone.
        is_chooser = self.format == "choices" and self.b_column is None
        if (self.a_column is None) != (self.b_column is None) and not is_chooser:
            way_out = setting(f"Give both {both_columns()}.", "a_column")
            raise refusal("bad-option", None, "Only one id column is named.", way_out)

    @property
    def names_columns(self) -> bool:
        """If so, the file is a pair table, and no other layout is looked for."""
        return (self.a_column, self.accept_column, self.weight_column) != (None, None, None)

    def or_flag(self, flag: str) -> str:
        """The end of a way out: `` or give --flag``, where that flag applies to the file."""
        return f" or give {flag}" if self.has_flags else ""
