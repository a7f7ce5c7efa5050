"""What would make Excel refuse a workbook, repair it, or give a formula another answer. Excel itself is not run.

The limits are model-recalled from Excel's published specifications.
"""

import itertools
import re

import openpyxl
from openpyxl.formula.tokenizer import Token, Tokenizer
from openpyxl.worksheet.cell_range import CellRange
from openpyxl.worksheet.formula import ArrayFormula

from xlsurvival.functions import find

# The functions that a template may use, as the file must spell them. Those since Excel 2007 have a prefix.
SPELLINGS = re.compile(
    "ABS|AND|CHAR|COUNT|COUNTA|COUNTIF|ERROR.TYPE|EXACT|DATE|FIND|IF|IFERROR|INDEX|INT|ISBLANK|ISERR|ISERROR|ISNA|ISNUMBER|"
    "LEFT|LEN|LN|MATCH|MAX|MID|MIN|N|NA|NOT|NOW|OR|RIGHT|ROUND|ROW|ROWS|SMALL|SUM|SUMIF|SUMPRODUCT|SUMSQ|TRIM|YEAR|"
    "EXP|FIXED|GAMMALN|SUBSTITUTE|ROUNDUP|SIGN|SLOPE|SQRT|UPPER|"
    r"_xlfn\.(AGGREGATE|BETA\.DIST|IFNA|NUMBERVALUE|SEQUENCE|_xlws\.FILTER)"
)
_TAKE_RANGES = {
    "COUNT",
    "COUNTA",
    "COUNTIF",
    "INDEX",
    "MATCH",
    "MAX",
    "MIN",
    "ROWS",
    "SLOPE",
    "SUM",
    "SUMIF",
    "SUMPRODUCT",
    "SUMSQ",
}
_GIVE_ARRAYS = ("_xlfn.SEQUENCE", "_xlfn._xlws.FILTER")
_LIKE_A_CELL = re.compile(r"[A-Z]{1,3}\d+|R\d*(C\d*)?|C\d*|TRUE|FALSE", re.IGNORECASE)


def faults(path):
    """Each fault of a workbook, in words."""
    book = openpyxl.load_workbook(path)
    names = {name.casefold(): each.attr_text for name, each in book.defined_names.items()}
    found = [f"name {name}" for name in book.defined_names if not _is_sound_name(name)]
    for sheet in book:
        if not re.fullmatch(r"(?!history$|')[^][:*?/\\]{1,31}(?<!')", sheet.title, re.IGNORECASE):
            found.append(f"sheet name {sheet.title}")
        names |= {name.casefold(): each.attr_text for name, each in sheet.defined_names.items()}
        cells = [cell for cell in sheet._cells.values() if cell.data_type == "f"]
        arrays = [cell.value.ref for cell in cells if isinstance(cell.value, ArrayFormula)]
        for cell in cells:
            plain = not isinstance(cell.value, ArrayFormula)
            reasons = _formula_faults(cell.value if plain else cell.value.text, names, plain)
            found += [f"{sheet.title}!{cell.coordinate}: {reason}" for reason in reasons]
        found += [f"{sheet.title}: {reason}" for reason in (*_rule_faults(sheet, names), *_overlaps(sheet, arrays))]
    return found


def _is_sound_name(name):
    return re.fullmatch(r"[^\W\d][\w.]{0,254}", name) and not _LIKE_A_CELL.fullmatch(name) and not find(name.upper())


def _rule_faults(sheet, names):
    for rule in sheet.data_validations.dataValidation:
        for part, most in (("errorTitle", 32), ("promptTitle", 32), ("error", 225), ("prompt", 255), ("formula1", 257)):
            if len(getattr(rule, part) or "") > most:
                yield f"the validation of {rule.sqref} has too long a {part}"
    for rules in sheet.conditional_formatting:
        for formula in (formula for rule in rules.rules for formula in rule.formula):
            yield from _formula_faults(f"={formula}", names, plain=False)
            if "!" in formula:
                yield f"the format of {rules.sqref} reads another sheet"


def _overlaps(sheet, arrays):
    blocks = [*sheet.merged_cells.ranges, *map(CellRange, arrays)]
    validated = [block for rule in sheet.data_validations.dataValidation for block in rule.sqref.ranges]
    for first, second in (*itertools.combinations(blocks, 2), *itertools.combinations(validated, 2)):
        if not first.isdisjoint(second):
            yield f"{first} overlaps {second}"
    spills = [block for block in map(CellRange, arrays) if ":" in block.coord]
    for (row, column), cell in sheet._cells.items():
        for block in spills if cell.data_type == "f" else ():
            inside = block.min_row <= row <= block.max_row and block.min_col <= column <= block.max_col
            if inside and (row, column) != (block.min_row, block.min_col):
                yield f"{cell.coordinate} is a formula inside the array {block}"


def _formula_faults(formula, names, plain):
    if len(formula) > 8192:
        yield "longer than 8,192 characters"
    tokens = [token for token in Tokenizer(formula).items if token.type != Token.WSPACE]
    calls = []  # each open bracket: its function, and where it starts

    def is_intersected(first, last):
        """Whether these tokens, which give several cells, stand where a plain formula takes only one."""
        around = [name for name, _ in calls]
        if "SUMPRODUCT" in around and "IF" not in around[around.index("SUMPRODUCT") :]:
            return False
        neighbours = tokens[max(first - 1, 0)], tokens[min(last + 1, len(tokens) - 1)]
        return not (
            around and around[-1] in _TAKE_RANGES and all(t.type in (Token.FUNC, Token.SEP) for t in neighbours)
        )

    for at, token in enumerate(tokens):
        text, first, several = token.value, at, False
        if token.subtype == Token.OPEN:
            calls.append((name := text[:-1].rpartition(":")[2], at))
            if token.type == Token.FUNC and not find(name) and not SPELLINGS.fullmatch(name):
                yield f"{name} is misspelt, or not known to work in every host"
            if plain and (find(name) or name in _GIVE_ARRAYS):
                yield f"{name} would get an @"
            if len(calls) > 64:
                yield "nested more than 64 deep"
        elif token.subtype == Token.CLOSE:
            name, first = calls.pop()
            inside = "".join(t.value for t in tokens[first + 1 : at])
            while inside != (outer := re.sub(r"\([^()]*\)", "", inside)):
                inside = outer
            several = name == "INDEX" and re.search(r",0(,|$)", inside)
        elif token.subtype == Token.TEXT and len(text[1:-1].replace('""', '"')) > 255:
            yield "text longer than 255 characters"
        elif token.subtype == Token.RANGE:
            if not re.search(r"(^|!)\$?[A-Z]{1,3}\$?\d+(:|$)", text) and text.casefold() not in names:
                yield f"{text} is not defined"
            several = ":" in names.get(text.casefold(), text)
        if plain and several and is_intersected(first, at):
            yield f"{tokens[first].value} would get an @"
