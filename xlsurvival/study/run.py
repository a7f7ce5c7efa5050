"""From a ledger file to a finished workbook."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from xlsurvival.core.depreciation.kinds import meanings
from xlsurvival.core.doubts import Caution, gravest_first, issue, prefixed, warnings_of
from xlsurvival.core.errors import InputError
from xlsurvival.core.frames import Framed
from xlsurvival.functions.depreciation.ledger import LedgerOptions
from xlsurvival.hosts.files import atomic_output, detect_format, is_text_file
from xlsurvival.sheet.reading.cells import shown
from xlsurvival.study.accounts import Account, study_account
from xlsurvival.study.reading.choices import Choice, as_number, choice_for, options_for, read_choices, read_settings
from xlsurvival.study.reading.headers import ledger_tables
from xlsurvival.study.reading.ledger import NO_ACCOUNT, LedgerReader
from xlsurvival.study.reading.year import study_year
from xlsurvival.study.report.figures import figures
from xlsurvival.study.report.workbook import write_workbook


class Progress:
    """Hears how a study is getting on. This one says nothing."""

    def begin(self, stage: str, total: int | None) -> None:
        """A stage starts, with so many steps if that is known."""

    def advance(self, steps: int) -> None:
        """So many more steps are done."""


@dataclass(frozen=True)
class Study(Framed):
    """Every account, and the notes that concern them all."""

    year: int
    accounts: tuple[Account, ...]
    notes: tuple[str, ...]

    @property
    def warnings(self) -> tuple[str, ...]:
        """Those on the whole study, and then each account's after its name."""
        own = (prefixed(f"{each.name}: ", warning) for each in self.accounts for warning in each.warnings)
        return *warnings_of(self.notes), *own

    def columns(self) -> dict[str, Any]:
        rows = list(map(figures, self.accounts))
        return {label.lower().replace(" ", "_"): [row[label] for row in rows] for label in rows[0]}


def run_study(
    ledger: Path | str,
    output: Path | str,
    *,
    choices: Path | str | None = None,
    options: str = "",
    sheets: Sequence[str] = (),
    headers: Mapping[str, str] | None = None,
    encoding: str | None = None,
    progress: Progress = Progress(),
) -> Study:
    """Study every account of a ledger, and write the workbook. An account's fault is reported in it, not raised.

    Args:
        ledger: A CSV file or a workbook with account, vintage, year, amount and kind.
        output: The .xlsx file to write.
        choices: A table of each account's curve, net salvage, book reserve and options.
        options: Settings for every account, as "name=value; name=value".
        sheets: The sheets that hold the ledger. By default, the one that has its headers.
        headers: The ledger's own header for any of "account", "vintage", "year", "amount" and "kind".
        encoding: That of text files. By default it is detected.
        progress: Is told of each stage.

    Returns:
        The study `year`, the `warnings` and `notes`, and the `accounts`, each with its `problem` if it has no rate.
        Its frame is the summary.

    References:
        Those of `observed_life_table`, `iowa_fit`, `spr_fit`, `simulate` and `depreciation_schedule`. See
        docs/study.md.

    Examples:
        >>> import xlsurvival
        >>> import pathlib, tempfile
        >>> rows = ["Account,Vintage,Year,Amount,Kind", "376,2020,2020,900,addition", "376,2020,2024,90,retirement"]
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     _ = pathlib.Path(folder, "ledger.csv").write_text(chr(10).join(rows))
        ...     study = xlsurvival.run_study(f"{folder}/ledger.csv", f"{folder}/study.xlsx")
        >>> study.year, study.accounts[0].plant
        (2024, 810.0)
    """
    ledger, output, choices = Path(ledger), Path(output), Path(choices) if choices else None
    if output.suffix.lower() != ".xlsx":
        raise InputError(
            f"The study is an .xlsx workbook, so it cannot be called {output.name}. Give a name ending in .xlsx."
        )
    for path in filter(None, (ledger, choices)):
        if output.exists() and path.exists() and output.samefile(path):
            raise InputError(f"{output} is also an input, and would be overwritten. Give the study another name.")
    settings = read_settings(options)
    with atomic_output(output) as temporary:
        reader = LedgerReader(meanings(options_for(LedgerOptions, settings).codes()), is_text_file(ledger))
        given = read_choices(choices, encoding, reader.reading) if choices else []
        reader.reading.calendar_years = None
        progress.begin("Reading the ledger", None)
        for table, columns in ledger_tables(ledger, sheets, headers or {}, encoding):
            place = "Row {}" if len(sheets) < 2 else table.sheet.replace("{", "{{").replace("}", "}}") + ", row {}"
            reader.read(table, columns, place, progress.advance)
        study = _study(reader, given, settings, progress)
        foreign = [each.name for each in study.accounts if not each.name.isascii()]
        if foreign and reader.is_text and not encoding and not detect_format(ledger).encoding.startswith("utf"):
            note = f"The ledger was read as Western European text. If {shown(foreign[0])} looks wrong, give --encoding."
            study = replace(study, notes=(*study.notes, note))
        if not any(each.plant is not None or each.discrepancies for each in study.accounts):
            first = study.accounts[0]
            raise InputError(f"No account could be studied. {first.name}: {first.problem}")
        progress.begin("Writing the workbook", len(study.accounts) + 1)
        source = f"{ledger.name}, {reader.rows:,} rows" + (f"; choices from {choices.name}" if choices else "")
        write_workbook(temporary, study.year, study.accounts, study.notes, source, options, progress.advance)
    issue(study.warnings)
    return study


def _study(reader: LedgerReader, choices: list[Choice], settings: dict[str, Any], progress: Progress) -> Study:
    ledgers = sorted(reader.accounts(), key=lambda rows: _order(rows.name))
    names, notes = [rows.name for rows in ledgers], list(reader.reading.notes)
    year = settings.get("study_year")
    if year is None:
        year, ledgers = study_year(ledgers, settings.get("year_end_balances", False), notes)
    progress.begin("Studying the accounts", len(ledgers))
    accounts, unused = [], {id(choice): choice for choice in choices}
    for rows in ledgers:
        found = choice_for(rows.name, names, choices)
        for each in found:
            del unused[id(each)]
        choice = found[0] if found else Choice(rows.name)
        if len(found) > 1:
            choice.problem = "The choices have several rows for this account. Keep one."
        accounts.append(study_account(rows, choice, settings | {"study_year": year}))
        progress.advance(1)
    absent = "This account is among the choices, but not in the ledger. Write it as the ledger does."
    accounts += [Account(choice.account, choice, problem=absent) for choice in unused.values()]
    return Study(year, tuple(accounts), gravest_first([*notes, *_name_doubts(names)]))


def _order(name: str) -> tuple[float, str]:
    """Numbered accounts first, by number."""
    try:
        number = float(as_number(name.partition(" ")[0]))
    except ValueError:
        number = np.inf
    return number if number == number else np.inf, name.casefold()


def _name_doubts(names: Iterable[str]) -> Iterator[str]:
    seen: dict[str, str] = {}
    for name in names:
        if name == NO_ACCOUNT:
            yield Caution(
                "Some rows have no account, so other accounts may lack them. Fill in the account on every row."
            )
        if (other := seen.setdefault(as_number(name), name)) != name:
            both = f"{shown(other)} and {shown(name)}"
            yield Caution(f"{both} were studied as two accounts. If they are one, write them alike.")
