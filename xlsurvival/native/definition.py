"""A named LAMBDA, as it is typed and as a file stores it.

In the formulas of this package a word in lower case is a variable, and one in capitals a function or another LAMBDA.
Excel refuses a variable that looks like a cell in either style of address, such as x1, r or c.
"""

import re
from collections.abc import Container, Iterable
from dataclasses import dataclass, replace

SIGNATURE = "(xlsurvival)"
"""What each tooltip ends with. It tells our names from a user's."""

_TEXT = r'"(?:[^"]|"")*"'
_NEWER = (
    r"BETA\.DIST|CHOOSECOLS|CONCAT|GAMMA\.DIST|HSTACK|ISOMITTED|LAMBDA|LET|MAP|NORM\.S\.DIST|NORM\.S\.INV|"
    r"NUMBERVALUE|REDUCE|SEQUENCE|SWITCH|TEXTAFTER|TEXTBEFORE|UNICHAR|XMATCH"
)
_WORD = re.compile(rf"{_TEXT}|\[(?P<xlop>[a-z_]+)\]|\b(?P<xlpm>_?[a-z][a-z_]*)|(?<![\w.])(?P<xlfn>{_NEWER})(?=\()")


def clash(name: str) -> str:
    """What to tell a user whose workbook has a name of ours with another meaning."""
    return f"The workbook has a name {name} of its own. Rename it in Excel's Name Manager, and try again."


def literal(number: float) -> str:
    """A number with the 15 digits that a formula can hold."""
    return f"{number + 0.0:.15G}"


def quoted(text: str) -> str:
    """Text as a formula holds it."""
    return '"{}"'.format(text.replace('"', '""'))


def array(rows: Iterable[Iterable[object]]) -> str:
    """An array constant of items that are formula text already."""
    return "{" + ";".join(",".join(map(str, row)) for row in rows) + "}"


@dataclass(frozen=True)
class NamedLambda:
    """One defined name. `parameters` are parted by commas, and an optional one is in square brackets."""

    name: str
    parameters: str
    body: str
    about: str

    @property
    def typed(self) -> str:
        """The formula as it is typed in English Excel, without its equals sign.

        A variable that the user never sees gets an underscore, since IronCalc takes it for any defined name like it.
        """
        seen = () if self.name.startswith("_") else re.findall(r"\w+", self.parameters)

        def spelled(word: re.Match[str]) -> str:
            return f"_{word[0]}" if word["xlpm"] and word[0] not in seen else word[0]

        formula = _WORD.sub(spelled, f"LAMBDA({self.parameters},{self.body})")
        return re.sub(rf"({_TEXT})|\s+", lambda match: match[1] or "", formula)

    @property
    def stored(self) -> str:
        """The formula with the prefixes that a file gives to variables and to newer functions."""
        return _WORD.sub(lambda word: f"_{kind}.{word[kind]}" if (kind := word.lastgroup) else word[0], self.typed)

    def beside(self, names: Container[str]) -> "NamedLambda":
        """The same for a workbook with these defined names, in capitals. A parameter like one is set apart from it."""
        alike = [word for word in re.findall(r"\w+", self.parameters) if word.upper() in names]

        def apart(text: str) -> str:
            return re.sub(rf"{_TEXT}|\w+", lambda word: word[0] + "_" * (word[0] in alike), text)

        return (
            self
            if self.name.startswith("_")
            else replace(self, parameters=apart(self.parameters), body=apart(self.body))
        )

    @property
    def tooltip(self) -> str:
        return f"{self.about} {SIGNATURE}"

    @property
    def helpers(self) -> list[str]:
        """The other LAMBDAs that it calls."""
        return re.findall(r"(?<![\w.])(_[A-Z][\w.]*)\(", self.body)
