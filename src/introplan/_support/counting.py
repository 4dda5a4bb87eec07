"""Counts and ranks in words, for messages and outputs alike."""


def counted(count: int, noun: str) -> str:
    """Such as ``1 pair``, ``1,200 pairs`` or ``3 people``."""
    plural = "people" if noun == "person" else noun + "s"
    return f"{count:,} {noun if count == 1 else plural}"


def ordinal(number: int) -> str:
    ending = {1: "st", 2: "nd", 3: "rd"}.get(0 if 10 < number % 100 < 14 else number % 10, "th")
    return f"{number}{ending}"
