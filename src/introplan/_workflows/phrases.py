"""The wording that a front end shares with the workflows' own messages."""

from introplan._support.counting import counted, ordinal
from introplan._support.option_names import UNAVAILABLE, spelled, usable

__all__ = ["UNAVAILABLE", "counted", "ordinal", "spelled", "usable"]
