"""Functions of text."""

import re
from decimal import ROUND_HALF_UP, Context
from itertools import cycle

from xlsurvival import CellError
from xlsurvival.hosts.files.address import LAST_COLUMN, LAST_ROW, column_letters, on_sheet
from xlsurvival.hosts.files.xlsx import Scalar
from xlsurvival.hosts.headless.interpreter import Interpreter, Value
from xlsurvival.hosts.headless.operators import joined
from xlsurvival.hosts.headless.series import wildcard
from xlsurvival.hosts.headless.shapes import Contents, flat
from xlsurvival.hosts.headless.signatures import own
from xlsurvival.hosts.headless.values import Failed, Unevaluable, to_number, to_text

_LITERALS = r'(?:"[^";]*"|[-+$() ])*'
_SECTION = rf"{_LITERALS}(?:(?:#,##|#)?[#0]?0*(?<=[#0])(?:\.[#0]+)?,{{0,2}}%?{_LITERALS})?"
_TRUSTED_FORMAT = re.compile(
    rf"(?=.){_SECTION}(?:;{_SECTION}){{0,2}}|(?i:(?:y{{2}}|y{{4}}|m{{1,4}}|d{{1,4}}|hh?:mm(?::ss)?)(?:[-/., ]+|$))+"
)
_QUOTED = re.compile(r'"[^"]*"|[\\_*].')
_SECTIONS = re.compile(rf'((?:{_QUOTED.pattern}|[^;"\\_*])*+);')
_FOR_TEXT = re.compile(r"""(?:"[^"]*"|[\\_].|[-@$+():^'{}<>=!&~ ])*""")

own("T", "v")(lambda run, cell: cell if isinstance(cell, str) else "")
own("UPPER", "t")(lambda run, text: "".join(one if len(one.upper()) > 1 else one.upper() for one in text))
own("LOWER", "t")(lambda run, text: text.lower())
own("PROPER", "t")(lambda run, text: text.title())
own("TRIM", "t")(lambda run, text: re.sub(" +", " ", text).strip(" "))
own("HYPERLINK", "tV")(lambda run, link, label=None: link if label is None else label)
own("LEN", "t")(lambda run, text: float(len(text)))
own("EXACT", "tt")(lambda run, first, second: first == second)
own("CONCATENATE", "|t")(lambda run, first, *others: joined(first, "".join(others)))


@own("MID", "tnn")
def _mid(run: Interpreter, text: str, start: float, count: float) -> Scalar:
    if start < 1 or count < 0:
        return CellError("#VALUE!", "A part of a text is asked for that starts before it, or has a negative length.")
    return text[int(start) - 1 :][: int(count)]


own("LEFT", "tn")(lambda run, text, count=1: _mid(run, text, 1, count))
own("RIGHT", "tn")(lambda run, text, count=1: _mid(run, text, max(len(text) - int(count), 0) + 1, count))


@own("VALUE", "v")
def _value(run: Interpreter, cell: Scalar) -> float:
    return to_number(to_text(cell) if isinstance(cell, bool) else cell, run.book.date1904)


@own("NUMBERVALUE", "tTT")
def _numbervalue(run: Interpreter, written: str, decimal: str | None = None, group: str | None = None) -> Scalar:
    if (not decimal and "," in written) or (decimal and group and decimal[0] == group[0]):
        raise Unevaluable("It gives NUMBERVALUE marks that Excel reads by its regional settings, or refuses.")
    whole, mark, fraction = written.replace(" ", "").partition(decimal[0] if decimal else ".")
    whole = whole.replace(group[0], "") if group else whole
    if "." in whole:
        raise Unevaluable("It gives NUMBERVALUE a point that is neither of its marks.")
    if decimal and decimal[0] in fraction:
        return CellError("#VALUE!", f'NUMBERVALUE finds two decimal marks in "{written[:40]}".')
    return to_number(whole + "." * bool(mark) + fraction or "0", run.book.date1904)


@own("REPLACE", "tnnt")
def _replace(run: Interpreter, old: str, start: float, count: float, new: str) -> Scalar:
    if start < 1 or count < 0:
        return CellError("#VALUE!", "REPLACE is given a place before the start of its text.")
    return old[: int(start) - 1] + new + old[int(start) - 1 + int(count) :]


@own("SEARCH", "ttn")
def _search(run: Interpreter, wanted: str, within: str, start: float = 1) -> Scalar:
    found = wildcard(wanted).search(within.lower(), int(start) - 1) if 1 <= start <= len(within) + 1 else None
    return found.start() + 1.0 if found else CellError("#VALUE!", f'SEARCH does not find "{wanted[:40]}".')


@own("TEXTJOIN", "aL|r")
def _textjoin(run: Interpreter, delimiter: Value, skip_empty: bool | None, *values: Value) -> Scalar:
    texts = [to_text(cell) for value in values for cell in flat(run.rows(value))]
    texts = texts if skip_empty is False else list(filter(None, texts))
    marks = cycle(map(to_text, flat(run.rows(delimiter))))
    rest = "".join(mark + text for mark, text in zip(marks, texts[1:], strict=False))
    return joined("".join(texts[:1]), rest)


@own("CONCAT", "|r")
def _concat(run: Interpreter, *values: Value) -> Scalar:
    return _textjoin(run, "", True, *values)


@own("TEXT", "vt")
def text(run: Interpreter, cell: Scalar, code: str) -> Contents:
    """The engine is trusted with the usual formats only. With another, it gives the number as it is."""
    if code in ("@", "General") and (isinstance(cell, str) or len(to_text(cell)) <= 11):
        return to_text(cell)
    sections = _SECTIONS.findall(code + ";")
    for_text = sections.pop() if len(sections) == 4 or "@" in _QUOTED.sub("", "".join(sections[-1:])) else None
    try:
        number = None if isinstance(cell, bool) else to_number(cell, run.book.date1904)
    except Failed:
        number = None
    if number is None:
        return to_text(cell) if for_text is None else _as_text(for_text, to_text(cell))
    code = ";".join(sections) if for_text is not None and sections else code
    if scientific := re.fullmatch(r"0(?:\.(0+))?E\+(0+)", code):
        places = len(scientific[1] or "")
        rounded = Context(prec=places + 1, rounding=ROUND_HALF_UP).create_decimal(f"{number:.15g}")
        mantissa, _, exponent = f"{float(rounded):.{places}E}".partition("E")
        return f"{mantissa}E{int(exponent):+0{len(scientific[2]) + 1}}"
    if len(code) > 60 or not _TRUSTED_FORMAT.fullmatch(code):
        raise Unevaluable(f'The engine does not have the number format "{code}".')
    if mixed := re.fullmatch(r"([#0,]*)\.([#0]*#0[#0]*)", code):
        # A # among zeros drops out on its own, if no digit but 0 is left from there on.
        whole, _, digits = str(run.engine.apply("TEXT", [number, f"{mixed[1]}.{'0' * len(mixed[2])}"])).partition(".")
        kept = digits.rstrip("0")
        return f"{whole}.{kept}{mixed[2][len(kept) :].replace('#', '')}"
    if re.search(r"\.[#0]*#0", code):
        raise Unevaluable(f'The engine does not have the number format "{code}".')
    return run.engine.apply("TEXT", [number, code])


def _as_text(section: str, words: str) -> str:
    """Text in the last section of a format, where @ stands for it."""
    if not _FOR_TEXT.fullmatch(section):
        raise Unevaluable(f'The engine does not have the format "{section}" for text.')
    return re.sub(
        r'"([^"]*)"|\\(.)|(_.)|@',
        lambda part: " " if part[3] else words if part[0] == "@" else part[1] or part[2] or "",
        section,
    )


@own("ADDRESS", "nnNLT")
def _address(
    run: Interpreter,
    row: float,
    column: float,
    kind: float | None = 1,
    a1: bool | None = True,
    sheet: str | None = None,
) -> Scalar:
    if a1 is False:
        raise Unevaluable("It asks ADDRESS for R1C1 style.")
    kind = 1 if kind is None else int(kind)
    if not (1 <= row < LAST_ROW + 1 and 1 <= column < LAST_COLUMN + 1 and 1 <= kind <= 4):
        return CellError("#VALUE!", "ADDRESS is given a place that is off the sheet.")
    address = f"{'$' * (kind in (1, 3))}{column_letters(int(column))}{'$' * (kind < 3)}{int(row)}"
    return on_sheet(sheet, address) if sheet else address
