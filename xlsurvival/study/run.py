"""From a ledger file to a finished workbook."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from xlsurvival.core.curves import SurvivorCurve
from xlsurvival.core.depreciation.kinds import ignored_plant, meanings
from xlsurvival.core.doubts import Caution, gravest_first, issue
from xlsurvival.core.errors import InputError
from xlsurvival.functions.depreciation.ledger import LedgerOptions
from xlsurvival.hosts.files import atomic_output, detect_format, is_text_file
from xlsurvival.hosts.progress import SILENT, Progress
from xlsurvival.sheet.reading.cells import Reading, shown
from xlsurvival.study import checks
from xlsurvival.study.accounts import Account, open_account
from xlsurvival.study.lives import analyse, pools
from xlsurvival.study.matching import Matching, match
from xlsurvival.study.rates import propose, reserve_rows, set_range, set_rates
from xlsurvival.study.reading.choices import Choice, read_choices
from xlsurvival.study.reading.curves import NOT_DEPRECIABLE, read_curves
from xlsurvival.study.reading.groups import order
from xlsurvival.study.reading.headers import unused_note
from xlsurvival.study.reading.ledger import LedgerReader
from xlsurvival.study.reading.settings import options_for, read_settings, worded
from xlsurvival.study.reading.shapes import BALANCES, PlantTable, plant_tables
from xlsurvival.study.reading.year import partial_year, study_year
from xlsurvival.study.report.workbook import write_workbook
from xlsurvival.study.result import InputFile, Study


def run_study(
    ledger: Path | str,
    output: Path | str,
    *,
    choices: Path | str | None = None,
    options: str = "",
    sheets: Sequence[str] = (),
    headers: Mapping[str, str] | None = None,
    encoding: str | None = None,
    progress: Progress = SILENT,
    curves: Path | str | None = None,
    compare: Path | str | None = None,
    live: bool = False,
) -> Study:
    """Study every account of a ledger, and write the workbook. An account's fault is reported in it, not raised.

    Args:
        ledger: A CSV file or a workbook: a transaction ledger, an asset register, vintage balances or yearly totals.
        output: The .xlsx file to write.
        choices: A table of each account's curve, net salvage, book reserve and options.
        options: Settings for every account, as "name=value; name=value".
        sheets: The sheets that hold the ledger. By default, the one that has its headers.
        headers: The ledger's own header for any of "account", "vintage", "year", "amount", "kind", "retired",
            "company" and "location".
        encoding: That of text files. By default it is detected.
        progress: Is told of each stage.
        curves: The firm's own curves: age as a percent of life, and a column of percent surviving for each.
        compare: Proposed choices, to set against `choices`.
        live: Write the schedules and the summary as formulas that need no add-in.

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
    given = {"Ledger": ledger, "Choices": choices, "Proposed choices": compare, "Own curves": curves}
    paths, output = {role: Path(path) for role, path in given.items() if path}, Path(output)
    if output.suffix.lower() != ".xlsx":
        raise InputError(
            f"The study is an .xlsx workbook, so it cannot be called {output.name}. Give a name ending in .xlsx."
        )
    for path in paths.values():
        if output.exists() and path.exists() and output.samefile(path):
            raise InputError(f"{output} is also an input, and would be overwritten. Give the study another name.")
    settings, source = read_settings(options), Path(ledger)
    with atomic_output(output) as temporary:
        coding = options_for(LedgerOptions, settings)
        reader = LedgerReader(meanings(coding.codes(), coding.preset), is_text_file(source), settings.get("study_year"))
        reading = Reading()
        own = read_curves(Path(curves), encoding, reading) if curves else {}
        chosen, proposed = (
            read_choices(Path(path), encoding, reading, own) if path else [] for path in (choices, compare)
        )
        progress.begin("Reading the ledger", None)
        tables = plant_tables(source, sheets, headers or {}, encoding)
        for each in tables:
            place = "Row {}" if len(sheets) < 2 else each.table.sheet.replace("{", "{{").replace("}", "}}") + ", row {}"
            reader.read(each, place, progress.advance)
            reading.notes += unused_note(source, [each.table.header[at] for at in each.unused])
        reading.notes += ignored_plant(coding.codes(), coding.preset) if reader.ignored else ()
        study = _study(reader, tables, chosen, proposed if compare else None, own, settings, progress)
        foreign = [each.name for each in study.accounts if not each.name.isascii()]
        if foreign and reader.is_text and not encoding and not detect_format(source).encoding.startswith("utf"):
            note = f"The ledger was read as Western European text. If {shown(foreign[0])} looks wrong, give --encoding."
            reading.notes.append(note)
        if not any(each.plant is not None or each.discrepancies for each in study.accounts if each.rows):
            first = study.accounts[0]
            raise InputError(f"No account could be studied. {first.name}: {first.problem}")
        study = replace(
            study,
            notes=gravest_first(map(worded, [*reading.notes, *study.notes])),
            files=tuple(InputFile.of(role, path) for role, path in paths.items()),
            options=options,
        )
        progress.begin("Writing the workbook", len(study.accounts) + 1)
        write_workbook(temporary, study, live, progress.advance)
    issue(study.warnings)
    return study


def _study(
    reader: LedgerReader,
    tables: Sequence[PlantTable],
    choices: list[Choice],
    proposed: list[Choice] | None,
    own: Mapping[str, SurvivorCurve],
    settings: dict[str, Any],
    progress: Progress,
) -> Study:
    found = reader.groups()
    groups, notes = sorted(found, key=order), list(reader.reading.notes)
    ledgers, year = [found[group] for group in groups], settings.get("study_year")
    if year is None:
        year, ledgers = study_year(ledgers, settings.get("year_end_balances", False), notes)
    doubts = partial_year(year, reader.years.days(), ledgers, balances=all(each.shape == BALANCES for each in tables))
    notes += doubts
    settings, matching = settings | {"study_year": year}, match(choices, groups, settings.get("chart_of_accounts"))

    progress.begin("Rolling the ledger forward", len(ledgers))
    accounts = []
    for at, rows in enumerate(ledgers):
        accounts.append(open_account(rows, matching.merged(at), settings))
        progress.advance(1)
    progress.begin("Fitting curves", len(accounts))
    for pool in pools(accounts):
        analyse(pool, own)
        progress.advance(len(pool))
    progress.begin("Setting the rates", len(accounts) * (2 if proposed is None else 3))
    set_rates(accounts, reserve_rows(matching), progress.advance)
    for account in accounts:
        set_range(account)
        progress.advance(1)
    if proposed is not None:
        second = match(proposed, matching.groups, None)
        propose(accounts, matching, second, settings, progress.advance)
        notes += checks.wide_row_doubts(accounts, second)
        notes += [
            Caution(f"{row.place} is for {shown(row.label)}, which is not in the ledger, so it was not used.")
            for row in _absent(second)
        ]
    notes += [*checks.wide_row_doubts(accounts, matching), *checks.name_doubts(accounts)]
    filed = checks.against_the_filing(accounts, matching)
    accounts += map(_outside_the_ledger, _absent(matching))
    for account in accounts:
        account.stakes = {worded(warning): stake for warning, stake in account.stakes.items()}
        account.problem, account.notes = worded(account.problem), list(gravest_first(map(worded, account.notes)))
    rows_read = reader.rows, reader.ignored
    return Study(year, tuple(accounts), tuple(notes), settings, tuple(tables), *rows_read, matching, tuple(filed), own)


def _absent(matching: Matching) -> list[Choice]:
    return [row for row, members in matching.members.items() if row.account and not members]


def _outside_the_ledger(row: Choice) -> Account:
    """A row's account that the ledger lacks. Land is often kept out of it, and is listed at its filed cost."""
    account = Account(row.label, row, row.values, problem=row.problem)
    if account.exemption == NOT_DEPRECIABLE and "filed_cost" in row.values:
        account.plant, account.reserve = row.values["filed_cost"], row.values.get("book_reserve")
        account.notes.append("It is not in the ledger, and is listed at the cost that the choices give.")
    else:
        account.problem = "This account is among the choices, but not in the ledger. Write it as the ledger does."
    return account
