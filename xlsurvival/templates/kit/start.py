"""The sheets that speak for a whole template: "Start here", the first, and "Notes", the last."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from xlsurvival.templates.kit.canvas import LINE_HEIGHT
from xlsurvival.templates.kit.draft import NOTES, Draft
from xlsurvival.templates.kit.formulas import WARNS, quoted
from xlsurvival.templates.kit.page import DIFFERS, MISPRINT, OK, WARNING_CELL, Page
from xlsurvival.templates.kit.styles import GENERAL, WORDS

_NOTE_HEIGHT = 107


@dataclass(frozen=True)
class Introduction:
    """What "Start here" says.

    Attributes:
        about: One line under the title.
        paragraphs: What the workbook does, its source, and where its sample data come from.
        steps: How to use it with one's own data.
        headline: The main results, as label, formula and number format. Together they are named `Headline`.
    """

    about: str
    paragraphs: Sequence[str]
    steps: Sequence[str]
    headline: Sequence[tuple[str, str, str]]


def needs(oldest_excel: int) -> str:
    """The programs in which a template works."""
    return f"Excel {oldest_excel} or later or Microsoft 365, on Windows, or LibreOffice Calc 25.2 or later"


def lay_out_notes(new_page: Callable[..., Page]) -> None:
    """Every note in one place. It is worked out here, since a merged cell cannot hold an array formula."""
    about = "A warning says that a number is probably wrong. A note gives a convention or a detail. Empty means none."
    page = new_page(NOTES, "Warnings and notes", about, [28, 70, 70])
    page.print_on_one_page()
    for column, header in zip("ABC", ("Sheet", "Warnings, and reasons for errors", "Notes"), strict=True):
        page.put(f"{column}4", header, "header", WORDS)
    page.worksheet.set_column("D:E", None, None, {"hidden": True})
    for note in page.book.notes:
        row, grave, other = note.row, f"B{note.row}", f"C{note.row}"
        page.link(f"A{row}", note.target, note.topic, "lined link")
        page.formula(grave, note.grave, WORDS, "lined warning")
        page.formula(other, note.formula, WORDS, "lined notes")
        both = f'"{WARNS}"&{grave}&IF(LEN({other})>0,CHAR(10)&CHAR(10)&"Note: "&{other},"")'
        page.formula(f"D{row}", f'TRIM({grave}&" "&{other})')
        page.formula(f"E{row}", f'IF(LEN({grave})>0,{both},{other}&"")')
        page.make_room(row - 1, _NOTE_HEIGHT)


def lay_out_start(pages: Sequence[Page], introduction: Introduction) -> None:
    """Fill the first sheet, once all the others are there."""
    page, book, row = pages[0], pages[0].book, 4
    page.print_on_one_page()
    for row, text in enumerate(introduction.paragraphs, 4):
        page.paragraph(f"A{row}:C{row}", text)
    page.heading(f"A{row + 2}", "Results")
    page.define("Headline", f"A{row + 3}:B{row + 2 + len(introduction.headline)}")
    results = [page.value(f"A{at}", *result) for at, result in enumerate(introduction.headline, row + 3)]
    row = _status(page, pages, row + 4 + len(results), results)

    page.heading(f"A{row + 1}", "With your own data")
    for number, text in enumerate(introduction.steps, 1):
        page.paragraph(f"A{row + 1 + number}:C{row + 1 + number}", f"{number}. {text}")
    row += len(introduction.steps) + 3
    page.heading(f"A{row}", "Sheets")
    for other in pages[1:]:
        row += 1
        page.link(f"A{row}", other.reference("A1"), other.name)
        page.paragraph(f"B{row}:C{row}", other.about)

    page.heading(f"A{row + 2}", "Good to know")
    page.put(f"A{row + 3}", "Cells like this are inputs", "input", WORDS)
    page.put(f"B{row + 3}", "Everything else is a formula. Paste as values to keep the formats.", "hint")
    for at, text in enumerate(_requirements(book), row + 5):
        page.paragraph(f"A{at}:C{at}", text)


def _requirements(book: Draft) -> list[str]:
    if not book.needs_addin:
        return [
            f"This workbook needs Excel {book.oldest_excel} or later, on any system, or LibreOffice Calc. It has no "
            "macros and needs no add-in. Its formulas have been run in Calc, but not in Excel itself."
        ]
    older = " In Excel 2016 and 2019 some of its results turn to #NAME? or keep old values."
    return [
        "The formulas need the xlsurvival add-in; #NAME? means that it is not installed. Without it, save your inputs "
        "and run: xlsurvival recalc BOOK.xlsx. For someone else who lacks it, xlsurvival share makes a copy that "
        "needs none.",
        f"This workbook needs {needs(book.oldest_excel)}.{older * (book.oldest_excel > 2016)}",
    ]


def _status(page: Page, pages: Sequence[Page], row: int, results: list[str]) -> int:
    """Count what the other sheets say, and repeat the first warning at the top. Returns the next free row."""
    page.heading(f"A{row}", "Status")
    warned = {other.name: other.reference(WARNING_CELL) for other in pages[1:] if other.can_warn}
    failed = f"OR({','.join(f'ISERROR({cell})' for cell in results)})"
    first = '""'
    for name, cell in reversed(warned.items()):
        first = f'IF({cell}="",{first},{quoted(f"On {name}: ")}&{cell})'
    for note in reversed(page.book.notes):  # the words of a warning say more than that there is one
        first = f"IF(LEN({note.warnings})>0,{quoted(f'On {note.topic}: ')}&{note.warnings},{first})"
    error = f'IF({failed},"A result is an error: see the sheet Notes. ","")'
    page.remark(f"{WARNING_CELL}:C3", f"TRIM({error}&{first})", "alarm")
    page.make_room(2, 3 * LINE_HEIGHT)
    flags = {page.name: failed} | {name: f'{cell}<>""' for name, cell in warned.items()}
    page.value(
        f"A{row + 1}", "Sheets with a warning", "+".join(f"IF({flag},1,0)" for flag in flags.values()), "0", "Warnings"
    )
    names = "&".join(f'IF({flag},{quoted(f", {name}")},"")' for name, flag in flags.items())
    page.formula(f"C{row + 1}", f'IF(Warnings=0,"","See the red text on"&MID({names},2,999)&".")', WORDS, "warning")
    cut = f'IF(OR({",".join(page.book.cuts)}),"yes","no")'
    page.value(f"A{row + 2}", "A table is too long for its room", cut, GENERAL, "Cut_short")
    notes = "+".join(f"IFERROR(IF(LEN({note.others})>0,1,0),1)" for note in page.book.notes)
    # By the first of these names the add-in knows a workbook whose formulas it must bind.
    name = "Notes_to_read" if page.book.needs_addin else "Note_count"
    page.value(f"A{row + 3}", "Notes on the results", notes, "0", name)
    page.formula(f"C{row + 3}", f'IF({name}>0,"Read them on the sheet Notes.","")', WORDS, "notes")
    row += 4
    checks = [cells for other in pages for cells in other.check_ranges()]
    verdicts = (
        ("Checks that agree", OK, "Checks_agreeing"),
        ("Misprints, each explained where it stands", MISPRINT, "Checks_misprinted"),
        ("Checks that differ", DIFFERS, "Checks_differing"),
    )
    for label, verdict, name in verdicts if checks else ():
        page.value(f"A{row}", label, "+".join(f'COUNTIF({cells},"{verdict}")' for cells in checks), "0", name)
        row += 1
    return row
