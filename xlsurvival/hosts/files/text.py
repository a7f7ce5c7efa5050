"""Read CSV and TSV files, however they were saved."""

import codecs
import csv
import io
import os
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from xlsurvival.core.errors import InputError
from xlsurvival.hosts.files.package import readable
from xlsurvival.sheet.reading.dates import read_dates
from xlsurvival.sheet.reading.numbers import could_be_number
from xlsurvival.sheet.reading.words import age_bin

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE = 1 << 18


@dataclass(frozen=True)
class TextFormat:
    """How a text file is laid out: the `encoding`, `sep` and `skiprows` of `pandas.read_csv`."""

    encoding: str
    delimiter: str
    skip_lines: int = 0


def detect_format(path: str | os.PathLike[str], encoding: str | None = None) -> TextFormat:
    """Find a text file's encoding, unless it is given, and its delimiter. Memory use does not grow with the file."""
    path = Path(path)
    with readable(path):
        encoding = encoding or _encoding(path)
        try:
            with path.open(encoding=encoding, errors="replace") as stream:
                sample = stream.read(_SAMPLE)
        except (LookupError, UnicodeError):
            raise InputError(f"{path} cannot be read as {encoding}. Give an encoding such as cp1250.") from None
    if re.search(r"[\x00-\x08]", sample) or re.match(r"(?i)\s*(%PDF|<\?xml|<!doctype|<html|<table)", sample):
        raise InputError(f"{path} is neither a CSV file nor a workbook. Save it as CSV, .xlsx, .xls or .ods.")
    if not sample.strip():
        raise InputError(f"{path} is empty.")
    if declared := re.match(r'(?i)"?sep=(.)"?[,;\t ]*\n', sample):
        return TextFormat(encoding, declared[1], skip_lines=1)
    if len(sample) == _SAMPLE:
        sample = sample.rpartition("\n")[0]
    delimiter = _delimiter(sample)
    if sample.count(delimiter) < sample.strip().count("\n") / 2 and _is_spaced(sample):
        raise InputError(
            f"The columns of {path} are separated by spaces, which cannot show a blank cell. Open it in a spreadsheet, "
            "part them with Text to Columns, and save it as CSV."
        )
    return TextFormat(encoding, delimiter)


def _is_spaced(sample: str) -> bool:
    """Whether many lines hold several values between spaces, and not one number or date that has a space in it."""
    lines = [line.strip() for line in sample.split("\n") if line.strip()][:1000]

    def has_several(line: str) -> bool:
        if could_be_number(line) or read_dates([line], any_order=True)[0] != [None] or age_bin(line):
            return False
        numbers = sum(bool(re.fullmatch(r"[-+$(]?\d[\d.,/:-]*[)%+]?", field)) for field in line.split())
        return numbers > 1 or (numbers == 1 and len(line.split()) == len(lines[0].split()) > 1)

    return sum(map(has_several, lines[1:])) > 0.1 * len(lines)


def _encoding(path: Path) -> str:
    with path.open("rb") as stream:
        head = stream.read(4096)
        for mark, name in _MARKS:
            if head.startswith(mark):
                return name
        for name, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
            if high_bytes.count(0) > len(head) / 4:
                return name
        for name in ("utf-8", "cp1252"):
            stream.seek(0)
            try:
                for _ in codecs.iterdecode(iter(lambda: stream.read(1 << 20), b""), name):
                    pass
            except UnicodeDecodeError:
                continue
            return name
    return "latin-1"


def _delimiter(sample: str) -> str:
    """The delimiter that splits most lines into one number of fields.

    A comma comes last among those that nearly do, since it is also part of numbers and of prose.
    """
    lines = [line for line in sample.split("\n") if line.strip()][:1000]
    scores = {}
    for delimiter in "\t;|,":
        try:
            widths = Counter(len(row) for row in islice(csv.reader(io.StringIO(sample), delimiter=delimiter), 1000))
        except csv.Error:
            continue
        split = [count for width, count in widths.items() if width > 1]
        scores[delimiter] = sum(split) + max(split, default=0)
    best = max(scores.values(), default=0)
    chosen = next((delimiter for delimiter, score in scores.items() if score > 0.75 * best), ",")
    if chosen == "," and "," not in lines[0]:
        # One heading over numbers such as 1,5 is one column, not two.
        with_commas = [line for line in lines[1:] if "," in line]
        if with_commas and all(map(could_be_number, with_commas)):
            return ";"
    return chosen


def text_rows(path: Path, encoding: str | None = None) -> Iterator[list[str]]:
    """The fields of each line, past any `sep=` line."""
    form = detect_format(path, encoding)
    with readable(path), path.open(encoding=form.encoding, newline="") as stream:
        lines = (line.removeprefix("\ufeff").rstrip("\x1a") for line in islice(stream, form.skip_lines, None))
        reader = csv.reader(lines, delimiter=form.delimiter, skipinitialspace=True, strict=True)
        line = 0
        try:
            for row in reader:
                line = reader.line_num
                yield row
        except csv.Error as error:
            raise InputError(
                f"{path}, line {line + form.skip_lines + 1}: a quotation mark is out of place or never closed "
                f"({error}). Mend that line."
            ) from error
        except UnicodeError as error:
            raise InputError(f"{path} is not {form.encoding} text throughout. Save it as CSV UTF-8.") from error
