"""The exceptions of the package. Each says what is wrong, where, and what to do about it.

A message names a function or an argument as Python does, in backquotes. A worksheet gets its own spelling of those.
"""

OUT_OF_RANGE = "The numbers are too large or too small to compute with. Check them and their units."


class XlsurvivalError(Exception):
    """A failure that a user can understand and mend.

    Args:
        problem: What is wrong and the remedy, in whole sentences.
        argument: The argument at fault; `"stock.units"` names one column of a table.
        index: Position of the record at fault, from 0. Worksheet functions turn it into the row of the selection.

    Examples:
        >>> import xlsurvival
        >>> error = xlsurvival.XlsurvivalError("Give 0 or more.", "ages", 2)
        >>> str(error)
        'ages, row 3: Give 0 or more.'
    """

    code = "#VALUE!"

    def __init__(self, problem: str, argument: str | None = None, index: int | None = None) -> None:
        super().__init__(problem, argument, index)
        self.problem = problem
        self.argument = argument
        self.index = index

    def describe(self, place: str | None) -> str:
        """The message, with `place` ("row 7") saying where in the argument the fault is."""
        name, _, column = (self.argument or "").partition(".")
        where = ", ".join(part for part in (name, place, column.replace("_", " ")) if part)
        return f"{where}: {self.problem}" if where else self.problem

    def __str__(self) -> str:
        return self.describe(None if self.index is None else f"row {self.index + 1}")


class InputError(XlsurvivalError, ValueError):
    """The input cannot be used.

    Examples:
        >>> import xlsurvival
        >>> try:
        ...     xlsurvival.kaplan_meier([3, -2, 6])
        ... except xlsurvival.InputError as error:
        ...     print(error.argument, error.index)
        ages 1
    """


class NoAnswerError(XlsurvivalError, ArithmeticError):
    """The input is sound, but no answer exists.

    Examples:
        >>> import xlsurvival
        >>> try:
        ...     xlsurvival.life_fit([7, 7, 7, 7])
        ... except xlsurvival.NoAnswerError as error:
        ...     print(error.problem.partition(":")[0])
        No finite estimate exists
    """

    code = "#NUM!"


class NotReachedError(XlsurvivalError, LookupError):
    """The data stop short of the answer, as with a median that is never attained.

    Examples:
        >>> import xlsurvival
        >>> try:
        ...     xlsurvival.kaplan_meier([3, 5, 8], [1, 0, 0]).median
        ... except xlsurvival.NotReachedError as error:
        ...     print(error.code)
        #N/A
    """

    code = "#N/A"
