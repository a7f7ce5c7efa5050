"""Reading what `call` returns."""

from xlsurvival import CellError, Context, call
from xlsurvival.core.doubts import warnings_of


def error_of(result):
    """The error that a call gave, whether alone or with its reason beside it."""
    error = result[0][0] if isinstance(result, list) else result
    assert isinstance(error, CellError), f"expected an error, got {result!r:.200}"
    return error


def assert_error(result, code, *words):
    """The call failed with this code, and its reason has all these words."""
    error = error_of(result)
    assert error.code == code, error
    assert all(word in error.message for word in words), error.message


def column_of(result):
    """A result of one column, as a list."""
    assert isinstance(result, list), result
    return [cell for (cell,) in result]


def heard(name, *arguments, **named):
    """What a call gives, and its warnings."""
    context = Context(notes=[])
    return call(name, *arguments, context=context, **named), warnings_of(context.notes)


def warned(name, *arguments, **named):
    """A call's warnings as one text. The call must give an answer."""
    result, warnings = heard(name, *arguments, **named)
    assert not isinstance(result[0][0] if isinstance(result, list) else result, CellError), result
    return " ".join(warnings)


STRAY_FIT = 'LIFE_FIT({8;9;9;10;10;11;11;12;13;90},,,,"Mean")'  # gives a number, and warns of row 10
