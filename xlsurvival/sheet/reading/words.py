"""The words that people keep among their numbers: survivors, yes and no, totals, headings and age bins."""

import re

from xlsurvival.sheet.reading.cells import ERROR_CODES

_PLAIN = str.maketrans(
    dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2015\u2212\ufe63\uff0d", "-")
    | dict.fromkeys("\u2018\u2019\u02bc", "'")
    | dict.fromkeys("\u02dc\u223c\uff5e", "~")
    | dict.fromkeys("\u200b\ufeff\u200e\u200f", "")
)


def tidy(text: str) -> str:
    """Text with one kind of dash, single plain spaces, and nothing invisible."""
    return " ".join(text.translate(_PLAIN).split())


def key(text: str) -> str:
    """Text as it is compared with a name or a word: tidy, in lower case, with spaces between its words."""
    return " ".join(re.sub(r"_|(?<=[a-z])-(?=[a-z])", " ", tidy(text).casefold()).split()).rstrip(".:") or text


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split(", "))


NOTES = "Notes"  # the label of the row that ends a table of ours
SURVIVOR = _words(
    "still in use, in use, still in service, in service, still running, running, still operating, operating, "
    "in operation, active, alive, current, present, ongoing, surviving, survivor, working, still working, "
    "not removed, not retired, not replaced, not failed, not yet, censored, suspended, suspension, "
    "operational, existing, null, none, no, n/a, na, n.a, -, --, ---"
)
YES = _words(
    "yes, y, true, t, x, retired, removed, replaced, failed, failure, fail, event, dead, scrapped, disposed, on, ✓, ✔"
)
NO = SURVIVOR | _words("n, false, s, c, off")
_UNKNOWN = _words("unknown, unk, not known, missing, tbd, tba, nan, null, n/a, na, n.a, none, new, old, ?, ??, -, --")

_TOTAL = re.compile(r"(grand |sub ?)?totals?\b.*|.* totals?|sum|all (years|vintages|ages)|(sources?|notes?) ?:.*")
_LEGEND = re.compile(r"\b(1|0|yes|no|y|n|true|false) ?(?:=|:|if\b) ?([a-z ]+?)(?= ?(?:[^a-z ]|$|\w+ ?[=:]))")
_STATE = re.compile(
    r"\b(?P<denied>(?:not yet|not|no longer|never|non|out of) |un|in(?=active))?"
    r"(?:(?P<living>cens(?!us)|in service|(?<=out of )service|in use|active|alive|surviv|suspen|running|operati"
    r"|working|still|cnsr|susp\b)|retire|remov|replac|fail|event|dead|died|scrap|dispos)"
)
_THOUSANDS = re.compile(r"(?!000$)[(\[]?(in )?[$£€]? ?'?000'?s?[)\]]?")
_UNIT = re.compile(
    r"(in )?(years?|yrs?|months?|weeks?|days?|h|hours?|hrs?|miles|km|cycles|units?|each|count|pcs|date|usd|eur|gbp)"
    r"|[-$£€%#]+|[ymd]{2,4}([-./][ymd]{2,4}){0,2}|y/n|yes/no|0/1|1/0"
)
_QUALIFIER = re.compile(
    r"\b(circa|about|approx\w*|est|before|after|pre|post|over|under|early|late|mid"
    r"|jan|feb|mar|apr|may|jun|jul|aug|sept?|oct|nov|dec|january|february|march|april|june|july|august"
    r"|september|october|november|december|usd|eur|gbp|cad|aud|chf)(?![a-z])"
    r"|(?<=\d) ?(years?|yrs?|months?|days?|hours?|hrs?|miles|cycles|units?)$"
)


def is_total(text: str) -> bool:
    """Whether text marks a row that is no record: a total, or a footnote."""
    return bool(_TOTAL.fullmatch(key(text)))


def asks_for_survivors(header: str) -> bool:
    """Whether a yes under this header would mean that the unit is still in service."""
    text = key(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header))
    legend = {code in ("1", "yes", "y", "true"): _means_living(word) for code, word in _LEGEND.findall(text)}
    if (of_yes := legend.get(True)) is not None:
        return of_yes
    if (of_no := legend.get(False)) is not None:
        return not of_no
    return bool(_means_living(text))


def _means_living(text: str) -> bool | None:
    """Whether the first word on the matter says that a unit is in service, or that it is gone; None if none does."""
    found = _STATE.search(text)
    return bool(found["living"]) != bool(found["denied"]) if found else None


def names_a_time(header: str) -> bool:
    """Whether text could head a column of ages."""
    return bool(
        re.search(r"age|time|li[fv]e|duration|service|year|yr|month|week|day|hour|hr|mile|km|cycle", key(header))
    )


def is_caption(text: str) -> bool:
    """Whether text under a header only gives its unit or its number, as "($000)" and "(2)" do."""
    return text.strip().startswith(("(", "[")) or bool(_THOUSANDS.fullmatch(key(text)))


def is_unit(text: str) -> bool:
    """Whether text under a header could be the unit or the format of its column, or a dash for none."""
    return bool(_UNIT.fullmatch(key(text)))


def looks_like_data(text: str) -> bool:
    """Whether text at the top of a column of numbers or dates is a value, perhaps mistyped, and so not a heading."""
    if key(text) in _UNKNOWN or text.strip().upper() in ERROR_CODES:
        return True
    if re.match(r"(as of|as at|at) ", key(text)) or _THOUSANDS.fullmatch(key(text)):
        return False
    rest = _QUALIFIER.sub("", key(text)).strip()
    digits, letters = len(re.findall(r"\d", rest)), len(re.findall(r"[^\W\d_]", rest))
    if not digits or re.search(r"[^\W\d_ol]{3}|[^\W\d_]{4}", rest):
        return False
    return rest[0].isdigit() or digits > letters or not re.search(r"[^\W\d_ol]", rest)


_BIN_FORMS = (
    (r"(\d+) ?(?:-|to|through) ?(\d+)", lambda first, last: (first, last)),
    (r"(\d+) ?(?:-|to) ?(?:<|under|less than) ?(\d+)", lambda first, end: (first, end - 1)),
    (r"(?:<|under|less than|younger than|below) ?(\d+)", lambda end: (0, end - 1)),
    (r"(?:<=|≤) ?(\d+)|(\d+) (?:or|and) (?:less|under|younger|fewer)", lambda last: (0, last)),
    (
        r"(?:>=|≥|at least) ?(\d+)|(\d+) ?(?:\+|plus|(?:or|and|&) (?:more|over|older|up|above))",
        lambda first: (first, None),
    ),
    (r"(?:>|over|more than|older than|above) ?(\d+)", lambda before: (before + 1, None)),
    (r"(\d+)", lambda age: (age, age)),
)


def age_bin(text: str) -> tuple[int, int | None] | None:
    """The first and last whole ages of a label such as "2 to 4 years", "20+" or "less than 2", if it is one."""
    label = " ".join(re.sub(r"(?<![a-z])(years?|yrs?|old|ages?d?|of)\b", " ", key(text)).split())
    for form, ages in _BIN_FORMS:
        if len(label) < 40 and (match := re.fullmatch(form, label)):
            return ages(*(int(group) for group in match.groups() if group))
    return None
