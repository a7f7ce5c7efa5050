"""One workbook, calculated after a change of its inputs by IronCalc, which is not ours, or by our own engine."""

import ironcalc

from xlsurvival import CellError
from xlsurvival.hosts.files.address import parse_box
from xlsurvival.hosts.headless import calculate


def code(value):
    """An error as its text, which is how IronCalc and Calc give one."""
    if isinstance(value, list):
        return list(map(code, value))
    return value.code if isinstance(value, CellError) else value


class IronCalc:
    def __init__(self, path, changes=()):
        self._model = ironcalc.load_from_xlsx(str(path), "en", "UTC")
        self._sheets = [sheet["name"] for sheet in self._model.get_worksheets_properties()]
        for place, value in dict(changes).items():
            sheet, top, left, _, _ = self._place(place)
            for row, cells in enumerate(value if isinstance(value, list) else [[value]], top):
                for column, cell in enumerate(cells, left):
                    write = (
                        self._model.update_cell_with_text
                        if isinstance(cell, str)
                        else self._model.update_cell_with_number
                    )
                    self._model.clear_cell_contents(sheet, row, column) if cell is None else write(
                        sheet, row, column, cell
                    )
        self._model.evaluate()

    def _place(self, reference):
        sheet, _, cells = reference.rpartition("!")
        return self._sheets.index(sheet.strip("'")) if sheet else 0, *parse_box(cells)

    def rows(self, reference):
        sheet, top, left, bottom, right = self._place(reference)
        columns = range(left, right + 1)
        return [[self._model.get_cell_value(sheet, row, at) for at in columns] for row in range(top, bottom + 1)]


class Ours:
    def __init__(self, path, changes=()):
        self._calculation = calculate(path, dict(changes))
        assert self._calculation.unevaluated == []

    def rows(self, reference):
        return code(self._calculation.rows(reference))


def ages_on(curve):
    """From 0 to past the end, with every corner of the curve and an age just each side of its end."""
    end = curve.max_age
    steps = [end * step / 12 for step in range(15)]
    return [*steps, 0.5, curve.life, *map(float, curve.breakpoints), end * 0.999, end - 1e-6, end + 1e-6]
