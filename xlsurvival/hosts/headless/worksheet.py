"""Put results into the XML of one worksheet. A cell that has not changed keeps its very text."""

import re
from collections.abc import Iterator
from functools import lru_cache

from xlsurvival import CellError
from xlsurvival.core.errors import InputError
from xlsurvival.hosts.files.address import box_name, column_letters, column_number, enclosing, parse_box
from xlsurvival.hosts.files.sheet_text import CELL, SheetText, attributes_of, encoded, formula_parts, spelled
from xlsurvival.hosts.files.xlsx import Scalar, escape
from xlsurvival.hosts.headless.book import Formula
from xlsurvival.hosts.headless.calculation import Calculation
from xlsurvival.hosts.headless.outcomes import Evaluation

_STORED_ERRORS = ("#NULL!", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#N/A")
_WHOLE_CELL = re.compile(f"({CELL.pattern})", CELL.flags)
_SHARED_TEXT = re.compile(r"<f[^>]*shared[^>/]*>[^<]")
_SPANS = re.compile(r"""\sspans=["'][^"']*["']""")


class SheetWriter:
    """The changes to one sheet. With `values`, it is to have no formulas."""

    def __init__(self, calculation: Calculation, name: str, values: bool, keep_room: bool) -> None:
        self._values, self._sheet = values, calculation.book.sheets[name]
        self._tags: dict[tuple[int, int], dict[str, str]] = {}  # the attributes that a formula's element is to get
        self._marked: set[tuple[int, int]] = set()
        self._added: list[tuple[int, int, int, int]] = []
        self._column_styles: list[tuple[int, int, str]] = []
        self.updates = {row: dict(cells) for row, cells in calculation.changed(name).items()}
        for place, formula in self._sheet.formulas.items():
            if values or calculation.outcomes.entries[formula] or place in self._sheet.rewritten:
                outcome = calculation.outcomes[formula]
                if values:
                    for (row, column), value in outcome.values.items():
                        self.updates.setdefault(row, {})[column] = value
                elif (tag := self._tag(formula, outcome, keep_room)) or place in self._sheet.rewritten:
                    self._tags[place] = tag
                    as_stored = formula.stored.get(place) if outcome.kept else outcome.values[place]
                    self.updates.setdefault(place[0], {})[place[1]] = as_stored

    def _tag(self, formula: Formula, outcome: Evaluation, keep_room: bool) -> dict[str, str]:
        place, tag = formula.area.box[:2], {}
        code = getattr(outcome.values[place], "code", _STORED_ERRORS[0])
        if outcome.marked:
            self._marked.add(place)
            tag["t"] = "array"
        roomy = keep_room and code != "#SPILL!" and place not in self._sheet.rewritten
        box = enclosing([outcome.area.box, formula.area.box]) if roomy else outcome.area.box
        if outcome.marked or (box != formula.area.box and not outcome.kept):
            tag["ref"] = box_name(box)
        if outcome.stale or (outcome.kept and not formula.held) or code not in _STORED_ERRORS:
            tag["ca"] = "1"  # Excel calculates it on opening, and so shows the true value or error
        return tag

    def rows(self, source: SheetText) -> str:
        """The new text of the rows. The sheet's dimension is made to take them in."""
        styled = source.root.iterfind("{*}cols/{*}col[@style]")
        self._column_styles = [(int(one.get("min")), int(one.get("max")), one.get("style")) for one in styled]
        text = "".join(self._rows(source))
        if (dimension := source.root.find("{*}dimension")) is not None and self._added:
            dimension.set("ref", box_name(enclosing([parse_box(dimension.get("ref") or "A1"), *self._added])))
        return text

    def _rows(self, source: SheetText) -> Iterator[str]:
        waiting, text, done = sorted(self.updates), source.rows, 0
        rows = ((int(found[1]), found.start()) for found in re.finditer(r'<row r="([0-9]+)"', text))
        present, start = next(rows, (None, len(text)))
        for number in waiting:
            while present is not None and present < number:
                present, start = next(rows, (None, len(text)))
            yield text[done:start]
            done = start
            if present == number:
                present, start = next(rows, (None, len(text)))
                yield self._row(number, text[done:start])
                done = start
            else:
                yield self._row(number, f'<row r="{number}"{source.namespace}/>')
        yield text[done:]

    def _row(self, number: int, text: str) -> str:
        head, updates, cells = text[: text.index(">")].removesuffix("/"), self.updates[number], {}
        formulas = {} if self._values else self._sheet.formulas
        for whole, letters, digits, attributes, formula, _, _ in _WHOLE_CELL.findall(text):
            if (column := column_number(letters)) not in updates:
                cells[column] = whole
            elif (number, column) in formulas:
                if (number, column) in self._tags:
                    attributes, formula = self._edited(attributes, formula, (number, column))
                attributes = _without(attributes, "t", "vm")
                if type(value := updates[column]) is float:  # as most are
                    stored = repr(value).removesuffix(".0")
                    cells[column] = f'<c r="{letters}{digits}"{attributes}>{formula}<v>{stored}</v></c>'
                else:
                    cells[column] = cell_text(letters + digits, attributes, value, formula)
            else:
                if not self._values and _SHARED_TEXT.match(formula):
                    self._check_unshared((number, column))
                cells[column] = self._without_formula(number, column, _without(attributes, "t", "vm", "cm"))
        if new := updates.keys() - cells.keys():
            head = _SPANS.sub("", head)
            self._added.append((number, min(new), number, max(new)))
            cells |= {column: self._without_formula(number, column, self._style(head, column)) for column in new}
            cells = dict(sorted(cells.items()))
        return f"{head}>{''.join(cells.values())}</row>"

    def _without_formula(self, row: int, column: int, attributes: str) -> str:
        value = self.updates[row][column]
        constant = self._values or self._sheet.pasted.get((row, column)) is not None
        address = f"{column_letters(column)}{row}"
        return cell_text(address, attributes, None if self._values and value == "" else value, constant=constant)

    def _style(self, row: str, column: int) -> str:
        """The format that an empty place has from its row or its column."""
        own = attributes_of(row.partition('"')[2].partition('"')[2])
        styles = (style for first, last, style in self._column_styles if first <= column <= last)
        style = own.get("s") if own.get("customFormat") in ("1", "true") else next(styles, None)
        return spelled({"s": style} if style else {})

    def _edited(self, of_cell: str, element: str, place: tuple[int, int]) -> tuple[str, str]:
        """The attributes of a cell, and its formula's element."""
        own, text = formula_parts(element)
        if place in self._sheet.rewritten:
            text = encoded(escape(self._sheet.rewritten[place])).replace("&quot;", '"')
            own = _without(own, "t", "si", "ref") if attributes_of(own).get("t") == "shared" else own
        if place in self._marked:
            of_cell = spelled({**attributes_of(of_cell), "cm": "1"})
        own = spelled({**attributes_of(own), **self._tags[place]})
        return of_cell, f"<f{own}>{text}</f>" if text else f"<f{own}/>"

    def _check_unshared(self, place: tuple[int, int]) -> None:
        for (row, column), formula in self._sheet.formulas.items():
            if formula.shared and (row - formula.shift[0], column - formula.shift[1]) == place:
                raise InputError(f"{formula.anchor} shares its formula with a cell that is changed. Change both.")


@lru_cache(maxsize=4096)
def _without(attributes: str, *names: str) -> str:
    return spelled({name: value for name, value in attributes_of(attributes).items() if name not in names})


def cell_text(address: str, attributes: str, value: Scalar, formula: str = "", *, constant: bool = False) -> str:
    """A cell whose value is a `constant`, or the result of a formula."""
    if value is None:
        return f'<c r="{address}"{attributes}>{formula}</c>' if formula else f'<c r="{address}"{attributes}/>'
    text = stored_text(value)
    if isinstance(value, str):
        space = ' xml:space="preserve"' * (text != text.strip())
        kind, content = ("inlineStr", "<is><t{}>{}</t></is>") if constant else ("str", "<v{}>{}</v>")
        return f'<c r="{address}"{attributes} t="{kind}">{formula}{content.format(space, encoded(text))}</c>'
    kind = "" if isinstance(value, float) else ' t="e"' if isinstance(value, CellError) else ' t="b"'
    return f'<c r="{address}"{attributes}{kind}>{formula}<v>{text}</v></c>'


def stored_text(value: Scalar) -> str:
    """A value as the XML of a workbook spells it. Newer errors, such as #SPILL!, are #VALUE!, as Excel writes them."""
    if isinstance(value, CellError):
        return value.code if value.code in _STORED_ERRORS else "#VALUE!"
    if isinstance(value, bool):
        return str(int(value))
    return repr(value).removesuffix(".0") if isinstance(value, float) else escape(str(value))
