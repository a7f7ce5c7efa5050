"""Read the sheets and cells of an .xlsx or .xlsm file."""

import math
import re
from collections.abc import Iterator
from datetime import datetime, timedelta

from xlsurvival import CellError
from xlsurvival.core.errors import InputError
from xlsurvival.hosts.files.address import LAST_COLUMN, LAST_ROW, box_name, column_number, on_sheet
from xlsurvival.hosts.files.package import Element, Package, attribute, is_on

Scalar = float | str | bool | CellError | None
Datum = Scalar | datetime

_BUILT_IN_FORMATS = {
    1: "0",
    2: "0.00",
    3: "#,##0",
    4: "#,##0.00",
    9: "0%",
    10: "0.00%",
    11: "0.00E+00",
    **dict.fromkeys((14, 15, 16, 17, 22, *range(27, 32), 36, *range(50, 59)), "yyyy-mm-dd"),
}
_HIDDEN = ("hidden", "veryHidden")
_ESCAPE = re.compile(r"_x([0-9A-Ca-cE-Fe-f][0-9A-Fa-f]{3})_")
_TO_ESCAPE = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


class Workbook:
    """What the sheets of a workbook share: their names, the strings, the number formats and the date system."""

    def __init__(self, package: Package) -> None:
        self.package = package
        main = package.linked("", "officeDocument")
        if not main or not main[0].endswith(".xml") or not (root := package.tree(main[0])).tag.endswith("}workbook"):
            raise InputError(f"{package.name} is not an .xlsx or .xlsm workbook. Save it as one of those.")
        self.part, self.root = main[0], root
        self.date1904 = is_on(root.find("{*}workbookPr"), "date1904")
        settings = root.find("{*}calcPr")
        # A copy of ours with a few stale values asks for a calculation too, and says that its own was incomplete.
        self.awaits_calculation = is_on(settings, "fullCalcOnLoad") and settings.get("calcCompleted") != "0"
        links = package.relations(self.part)
        tabs = root.findall("{*}sheets/{*}sheet")
        self.tabs = [unescape(tab.get("name", "")) for tab in tabs]
        self.hidden = {name for name, tab in zip(self.tabs, tabs, strict=True) if tab.get("state") in _HIDDEN}
        self.sheets = {
            name: link.target
            for name, tab in zip(self.tabs, tabs, strict=True)
            if (link := links.get(attribute(tab, "id"))) and link.kind == "worksheet"
        }
        self.strings = [
            _text(item) for part in package.linked(self.part, "sharedStrings") for item in package.stream(part, "si")
        ]
        self.formats: list[str] = []
        for styles in map(package.tree, package.linked(self.part, "styles")):
            own = styles.iterfind("{*}numFmts/{*}numFmt")
            codes = _BUILT_IN_FORMATS | {int(one.get("numFmtId", 0)): one.get("formatCode", "") for one in own}
            self.formats = [codes.get(int(xf.get("numFmtId", 0)), "") for xf in styles.iterfind("{*}cellXfs/{*}xf")]

    def number_format(self, cell: Element) -> str:
        """The format code of a cell; "" if it has none."""
        style = int(cell.get("s", 0))
        return self.formats[style] if style < len(self.formats) else ""

    def value(self, cell: Element) -> Scalar:
        """What a cell holds, or what was stored for its formula. A date is its serial number."""
        kind = cell.get("t", "n")
        if kind == "inlineStr" and (inline := cell.find("{*}is")) is not None:
            return _text(inline)
        return self.read(kind, next((child.text or "" for child in cell.iterchildren("{*}v")), None))

    def read(self, kind: str, text: str | None) -> Scalar:
        """The value that a text stands for in a cell of this type."""
        if text is not None and kind in ("str", "inlineStr"):
            return unescape(text)
        if not text:
            return None
        if kind == "n":
            return number if math.isfinite(number := float(text)) else CellError("#NUM!")
        if kind == "s":
            return self.strings[int(text)]
        if kind == "d":
            moment = datetime.fromisoformat(text if "-" in text else f"{_epoch(self.date1904).date()}T{text}")
            return to_serial(moment, self.date1904)
        return text in ("1", "true") if kind == "b" else CellError(text)

    def data(self, sheet: str) -> Iterator[list[Datum]]:
        """Every row of a sheet from the first, with dates as datetimes."""
        dated = {code for code in self.formats if is_date_format(code)}
        number, zero, calculated = 0, None, not self.awaits_calculation
        for row in self.package.stream(self.sheets[sheet], "row"):
            previous, number = number, row_number(row, number)
            yield from ([] for _ in range(number - previous - 1))
            values: list[Datum] = []
            for column, cell in cells(row):
                value: Datum = self.value(cell)
                if (value is None or not calculated) and cell.find("{*}f") is not None:
                    if value is None:
                        raise self._never_calculated(sheet, (number, column))
                    zero, calculated = zero or (number, column), value != 0
                if isinstance(value, float) and self.number_format(cell) in dated:
                    value = from_serial(value, self.date1904)
                values += [None] * (column - len(values))
                values[column - 1] = value
            yield values
        if zero and not calculated:  # XlsxWriter stores 0 for every formula
            raise self._never_calculated(sheet, zero)

    def _never_calculated(self, sheet: str, place: tuple[int, int]) -> InputError:
        return InputError(
            f"{on_sheet(sheet, box_name(place * 2))} of {self.package.name} is a formula that was never calculated. "
            "Run `xlsurvival recalc --values` on the file, or save it in Excel."
        )


def row_number(row: Element, previous: int) -> int:
    """The number of a row, which a file may leave unsaid when it follows on."""
    number = int(row.get("r", previous + 1))
    if not previous < number <= LAST_ROW:
        raise ValueError(f"row {number} is out of place")
    return number


def cells(row: Element) -> Iterator[tuple[int, Element]]:
    """The cells of a row, each with its column."""
    column = 0
    for cell in row.iterchildren("{*}c"):
        letters = cell.get("r", "").rstrip("0123456789")
        column = column_number(letters[:4]) if letters else column + 1
        if not 0 < column <= LAST_COLUMN:
            raise ValueError(f"cell {cell.get('r')} is out of place")
        yield column, cell


def _text(item: Element) -> str:
    runs = (run.text or "" for run in item.iter("{*}t") if not run.getparent().tag.endswith("}rPh"))
    return unescape("".join(runs))


def unescape(text: str) -> str:
    """Undo the `_x000D_` form in which a workbook keeps characters that XML cannot."""
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text) if "_x" in text else text


def escape(text: str) -> str:
    """The reverse of `unescape`."""
    return _TO_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", text)


def is_date_format(code: str) -> bool:
    """Whether a number format shows a day or a year."""
    return bool(re.search("[dy]", re.sub(r'"[^"]*"|[\\_*].|\[[^]]*\]', "", code), re.IGNORECASE))


def _epoch(date1904: bool) -> datetime:
    return datetime(1904, 1, 1) if date1904 else datetime(1899, 12, 30)


def from_serial(serial: float, date1904: bool) -> datetime | float:
    """The date of a serial number, or the number itself if it is no date."""
    if not (0 if date1904 else 1) <= serial < 2_957_000:
        return serial
    early = not date1904 and serial < 61  # Excel counts a 29 February 1900
    return _epoch(date1904) + timedelta(days=early, milliseconds=round(serial * 86_400_000))


def to_serial(moment: datetime, date1904: bool) -> float:
    """The reverse of `from_serial`."""
    serial = (moment.replace(tzinfo=None) - _epoch(date1904)) / timedelta(days=1)
    return serial - (not date1904 and 2 <= serial < 61)
