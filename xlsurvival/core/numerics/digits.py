"""Numbers and lists as text."""

from collections.abc import Iterable


def number_text(value: float) -> str:
    """The shortest text that reads back as exactly `value`."""
    return repr(float(value) + 0.0).removesuffix(".0")


def counted(number: int, noun: str) -> str:
    """A number and its noun, singular or plural."""
    return f"{number:,} {noun}{'s' * (number != 1)}"


def listed(names: Iterable[object], word: str = "or") -> str:
    """Names as a message lists them: "a, b or c"."""
    *first, last = map(str, names)
    return f"{', '.join(first)} {word} {last}" if first else last
