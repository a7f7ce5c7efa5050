"""The one record of each worksheet function, made from its signature, annotations and docstring."""

import inspect
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, is_dataclass
from functools import cache
from typing import Annotated, Any, Literal, NamedTuple, TypeAlias, TypeVar, get_args, get_origin

from xlsurvival.sheet.reading.layouts import Block, Column, Single
from xlsurvival.sheet.reading.words import NOTES
from xlsurvival.sheet.report import ALL, LONGEST_IN_ARRAY, SUMMARY, TABLE, WARNINGS, Report

CATEGORIES = (
    "Life tables",
    "Shipments and stock",
    "Age at replacement",
    "Iowa curves",
    "Computed mortality",
    "Aging and maintenance",
    "Any curve",
    "Depreciation",
    "Unit lifetimes",
    "Help",
)


class ResultChoice:
    """Marks the `result` argument."""

    word = "text"


class OptionSet(NamedTuple):
    """The `options` argument: a frozen dataclass, and the layout of each of its fields."""

    build: Callable[..., Any]
    layouts: Mapping[str, Single]
    word: str = "text or range"


Layout: TypeAlias = Single | Column | Block | ResultChoice | OptionSet


@dataclass(frozen=True, eq=False)
class Argument:
    """One argument of a function."""

    name: str
    description: str
    optional: bool
    layout: Layout
    default: Any

    @property
    def kind(self) -> str:
        """What it takes, in a word or two."""
        return self.layout.word


class Label(NamedTuple):
    """One thing that `result` can pick."""

    label: str
    kind: Literal["value", "column", "table"]
    description: str


class Option(NamedTuple):
    """One of a function's options."""

    name: str
    description: str


@dataclass(frozen=True)
class Function:
    """A worksheet function.

    Attributes:
        broadcasts: Ranges given for its single values make it answer element by element.
        default_result: The label picked where `result` is omitted, or None if it returns no Report.
        doubts: See `worksheet_function`.
        remembered: See `worksheet_function`.
    """

    name: str
    category: str
    description: str
    details: str
    example: str
    arguments: tuple[Argument, ...]
    results: tuple[Label, ...]
    options: tuple[Option, ...]
    broadcasts: bool
    default_result: str | None
    body: Callable[..., Any]
    doubts: Callable[..., Iterable[str]] | None = None
    remembered: bool = False

    def notes_on(self, values: Mapping[str, Any]) -> Iterable[str]:
        """What `doubts` says of arguments and options, by name: nothing, if one that it needs is absent."""
        if self.doubts is None:
            return ()
        names, needed = _parameters(self.doubts)
        values = {**values, **vars(values["options"])} if "options" in values else values
        return (
            self.doubts(**{name: values[name] for name in names if name in values}) if values.keys() >= needed else ()
        )

    @property
    def signature(self) -> str:
        """The function as Excel's help would show it."""
        names = (f"[{argument.name}]" if argument.optional else argument.name for argument in self.arguments)
        return f"{self.name}({', '.join(names)})"

    @property
    def layouts(self) -> dict[str, Layout]:
        """How each argument is read and, by its field's name, each option."""
        found = {argument.name: argument.layout for argument in self.arguments}
        options = found.pop("options", None)
        return found | dict(options.layouts) if isinstance(options, OptionSet) else found


@cache
def _parameters(function: Callable[..., Any]) -> tuple[tuple[str, ...], set[str]]:
    """The names of all, and of those that have no default."""
    parameters = inspect.signature(function).parameters
    return tuple(parameters), {name for name, each in parameters.items() if each.default is each.empty}


REGISTRY: dict[str, Function] = {}
_Body = TypeVar("_Body", bound=Callable[..., Any])


def worksheet_function(
    *,
    category: str,
    example: str,
    broadcasts: bool | None = None,
    default_result: str = ALL,
    doubts: Callable[..., Iterable[str]] | None = None,
    remembered: bool = False,
) -> Callable[[_Body], _Body]:
    """Register a function for every host.

    Its docstring has a first line, any further paragraphs, and sections of `name: text` entries: `Args:` and, if it
    returns a Report, `Columns:`, `Results:` and `Tables:`. The help for `result` and `options` is made for it, from
    those sections and from the `Attributes:` of the options' dataclass. Any other section, such as `Returns:`, is
    for those who read the code.

    Args:
        category: One of CATEGORIES.
        example: A formula that needs no other cell.
        broadcasts: By default a function broadcasts unless it returns a Report.
        default_result: The label picked where `result` is omitted.
        doubts: For a function that returns no Report: gives its notes, or refuses its input. It takes any of the
            function's arguments and options, by name.
        remembered: For a slow function that makes no use of `result`: its Report serves later calls on the same data.
    """

    def register(body: _Body) -> _Body:
        signature = inspect.signature(body)
        prose, sections = _docstring(body)
        description, _, details = prose.partition("\n\n")
        reports = signature.return_annotation is Report
        results = _labels(sections) if reports else ()
        arguments: list[Argument] = []
        options: tuple[Option, ...] = ()
        for name, parameter in signature.parameters.items():
            layout = _layout(parameter.annotation)
            text = sections.get("Args", {}).get(name)
            if isinstance(layout, OptionSet):
                described = _attributes(layout.build)
                options = tuple(Option(field.rstrip("_"), described[field]) for field in layout.layouts)
                text = text or _listing('Settings, as "name=value; name=value" or two columns: ', options)
            elif isinstance(layout, ResultChoice):
                default = "the whole table" if default_result == ALL else default_result
                text = text or _listing(f"What to return in place of {default}: ", results)
            if not text or len(text) > LONGEST_IN_ARRAY:
                raise ValueError(f"{body.__name__}: {name} needs help text of 255 characters or fewer")
            optional = parameter.default is not parameter.empty
            arguments.append(Argument(name, text, optional, layout, parameter.default if optional else None))
        if category not in CATEGORIES:
            raise ValueError(f"{body.__name__}: {category!r} is not a category")
        REGISTRY[body.__name__] = Function(
            name=body.__name__,
            category=category,
            description=description,
            details=details,
            example=example,
            arguments=tuple(arguments),
            results=results,
            options=options,
            broadcasts=not reports if broadcasts is None else broadcasts,
            default_result=default_result if reports else None,
            body=body,
            doubts=doubts,
            remembered=remembered,
        )
        return body

    return register


def _layout(annotation: Any) -> Layout:
    if get_origin(annotation) is Annotated:
        return annotation.__metadata__[-1]  # type: ignore[no-any-return]
    if isinstance(annotation, type) and is_dataclass(annotation):
        parameters = inspect.signature(annotation).parameters
        return OptionSet(annotation, {name: _layout(field.annotation) for name, field in parameters.items()})  # type: ignore[misc]
    if get_args(annotation):  # X | None
        return _layout(get_args(annotation)[0])
    raise TypeError(f"{annotation!r} does not say how cells are read: use an annotation from sheet.arguments")


def _labels(sections: Mapping[str, Mapping[str, str]]) -> tuple[Label, ...]:
    labels = [Label(label, "column", text) for label, text in sections.get("Columns", {}).items()]
    labels += [Label(label, "value", text) for label, text in sections.get("Results", {}).items()]
    labels += [Label(label, "table", text) for label, text in sections.get("Tables", {}).items()]
    if "Columns" in sections:
        labels.append(Label(TABLE, "table", "The table without its Notes row, as a chart needs it."))
    if "Columns" in sections and "Results" in sections:
        labels.append(Label(SUMMARY, "table", "All the single results, as label and value."))
    notes = Label(
        NOTES, "value", "The warnings, and then the notes on conventions and details; empty if there are none."
    )
    warnings = Label(WARNINGS, "value", "Why the answer is probably wrong; empty if nothing suggests that.")
    return (*labels, notes, warnings, Label(ALL, "table", "The whole table."))


def _listing(lead: str, entries: tuple[Label, ...] | tuple[Option, ...]) -> str:
    text = lead + ", ".join(entry[0] for entry in entries) + "."
    return text if len(text) <= LONGEST_IN_ARRAY else text[: LONGEST_IN_ARRAY - 4].rpartition(",")[0] + " ..."


def _attributes(options: Any) -> dict[str, str]:
    """The help for each field of a dataclass, inherited ones too."""
    found = (_docstring(owner)[1].get("Attributes", {}) for owner in reversed(options.__mro__))
    return {name: text for entries in found for name, text in entries.items()}


def _docstring(owner: Any) -> tuple[str, dict[str, dict[str, str]]]:
    """A docstring's paragraphs, unwrapped, and the entries of each of its sections."""
    prose, *rest = re.split(r"^([A-Z][\w ]{2,20}):\n(?= )", inspect.getdoc(owner) or "", flags=re.M)
    sections = {}
    for title, text in zip(rest[::2], rest[1::2], strict=True):
        entries = (entry.partition(": ") for entry in re.split(r"^ {4}(?=\S)", text, flags=re.M) if entry.strip())
        sections[title] = {name: " ".join(words.split()) for name, _, words in entries}
    return "\n\n".join(" ".join(paragraph.split()) for paragraph in prose.strip().split("\n\n")), sections
