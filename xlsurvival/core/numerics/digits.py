"""Numbers as text."""


def number_text(value: float) -> str:
    """The shortest text that reads back as exactly `value`."""
    return repr(float(value) + 0.0).removesuffix(".0")


def counted(number: int, noun: str) -> str:
    """A number and its noun, singular or plural."""
    return f"{number:,} {noun}{'s' * (number != 1)}"
