"""Iowa curves as filings write them, and what else stands in a filing's column of curves."""

import re
from collections.abc import Iterator

from xlsurvival.core.curves import IOWA_TYPES, Iowa
from xlsurvival.core.errors import InputError
from xlsurvival.core.numerics.digits import listed
from xlsurvival.sheet.reading.cells import shown
from xlsurvival.sheet.reading.numbers import plain_number

_LIFE = r"(\d+(?:[.,]\d*)?(?:E[+-]?\d+)?|[.,]\d+)(?:[ -]?(?:YEARS?|YRS?))?"
_TYPE = r"(~?) ?(SQUARE|SQ|SC|S ?- ?0?[.,]5|[LSRO][ -]?(?:\d(?:[.,]\d| \.5|\. 5)?|[.,]5))"
_LIFE_FIRST = re.compile(rf"(?:{_LIFE}[ /-]*)?{_TYPE}")
_TYPE_FIRST = re.compile(rf"{_TYPE}(?:[ /-]+|, ){_LIFE}")
_FOOTNOTE = re.compile(r"(?:[ ,]{0,2}(?:[*†‡§¹²³⁴⁵⁶⁷⁸⁹]|\((?:[A-Z]|\d)\)|\[(?:[A-Z]|\d)\]))+$")
_DECORATION = re.compile(r"^IOWA ?-|\bIOWA(?![A-Z])|\b(TYPE|CURVE)\b|(?<=[QE\d])[ ,(-]*AMORTI[SZ](ED|ATION)\)?$")
_LONGEST = 100

_LIFE_SPAN = "Give the curve of its interim retirements, and the year of its end as the option final_year."
_NO_CURVES = {
    r"FORE|LIFE ?-?SPAN|END OF LIFE|TERMINAL": f"it marks plant that retires on a set date. {_LIFE_SPAN}",
    r"FUL.*(ACC|DEPR|AMORT|RESERV)": "it marks an account with nothing left to accrue. Give it a rate of 0.",
    r"NON.?DEPR|NOT DEPR|LAND$": "it marks plant that is not depreciated. Give it a rate of 0.",
    r"AMORT": 'it is a method. Amortization over {0} years is the curve "{0}-SQ", with "technique=amortization".',
    r"S\.?L\.?$|STRAIGHT": 'it is a method. Give a curve and its life. If all retires at {0} years, give "{0}-SQ".',
    r"COMPOSITE|VARIOUS": "it marks the total of several groups. Give each group with its own curve.",
    r"^[\d.,:]+$": 'it is a number with no type. Give the life and the type, as in "55-R2.5".',
}
# What a scanner may make of each character of a curve.
_MISREAD = {"S": "[S5]", "R": "(?:[RPK]|11)", "L": r"(?:L|1\.)", "O": "[O0]", "Q": "[QO0]", ".": "[., ]+"}
_MISREAD |= {"0": "[0OD]", "1": "[1IL]", "2": "[2Z]", "5": "[5S]"}
_DIGITS = str.maketrans("OQDILSZB", "00011528")


def _body(text: str) -> str:
    """The text without its footnote and its spare words."""
    body = _FOOTNOTE.sub("", text.upper()) if len(text) < _LONGEST else ""
    return " ".join(re.sub("[•·¬]", "-", _DECORATION.sub("", body)).split())


def written_parts(text: str) -> tuple[str, str | None] | None:
    """The name of the type, whether or not it is built in, and as written any life; or None for other text."""
    if match := _LIFE_FIRST.fullmatch(_body(text)):
        life, tilde, name = match.groups()
    elif match := _TYPE_FIRST.fullmatch(_body(text)):
        tilde, name, life = match.groups()
    else:
        return None
    return tilde + _type_name(name), life


def iowa_parts(text: str) -> tuple[Iowa, str | None] | None:
    """The type and, as written, any life; or None if the text is no Iowa curve."""
    parts = written_parts(text)
    return parts and (Iowa(parts[0]), parts[1])


def _type_name(written: str) -> str:
    name = written.replace(" ", "")
    if name.startswith(("SQ", "SC")):
        return name[:2]
    # The dash is a minus sign in S-0.5 alone. In R-2 it only parts the letter from the number.
    number = plain_number(name[1:].lstrip("-"))
    return "S-0.5" if name.startswith("S-") and number == 0.5 else f"{name[0]}{number:g}"


def filed_notes(text: str) -> Iterator[str]:
    """What was passed over or assumed in text that `iowa_parts` reads."""
    if _FOOTNOTE.search(text.upper()):
        yield f"The footnote of {shown(text)} was passed over. Read it: it often marks life-span plant. {_LIFE_SPAN}"
    if "AMORTI" in text.upper():
        yield f'{shown(text)} gives only the curve. To amortize, give the option "technique=amortization".'
    if "SC" in _body(text):
        yield "SC was read as O1, a straight line to 200% of life. That they are one curve is model-recalled."


def refuse_if_known(text: str) -> None:
    """Say what text is that is no curve, if it is a scanning slip or one of the words of filings."""
    body = _body(text)
    meaning = next((text for words, text in _NO_CURVES.items() if re.search(rf"(?:^| )(?:{words})", body)), None)
    if meaning:
        years = re.search(r"\b[1-9]\d?\b", body)
        raise InputError(f"{shown(text)} is not a survivor curve: {meaning.format(years[0] if years else 20)}", "curve")
    if meant := list(_suggestions(body)):
        raise InputError(
            f"{shown(text)} is not a known curve, and looks like a scanning slip for {listed(meant)}. "
            "Check it in the filing, and correct it.",
            "curve",
        )


def _suggestions(body: str) -> Iterator[str]:
    for name in (each.lstrip("~") for each in IOWA_TYPES):
        misread = "".join(_MISREAD.get(character, character) for character in name)
        misread += "|" + re.escape(name.replace("0.", ".0"))
        form = rf"(?:([1-9SILZB][\dOQDILSZB]{{0,2}})(?:[ -]+|(?=[A-Z])))?({misread})"
        if (found := re.fullmatch(form, body)) and (found[1] or found[2][0].isalpha()):
            yield f'"{found[1].translate(_DIGITS)}-{name}"' if found[1] else f'"{name}"'
