"""What every template is made of: one look, marked inputs, formula tables, live checks and charts.

A template must work in Excel, in Calc and in the headless engine. Calc does not spill, so each table is given a fixed
`room` of rows, whose spare cells are blank in Excel and #N/A in Calc. Hence:

- Never pass a table's cells to one of our functions, or SUM them. Nest the call, or ask for the one result.
- Guard a helper column with ISNUMBER, and leave a gap in a chart with NA(), never with "".
- Append &"" to text from our functions before comparing it or looking it up, which Calc otherwise gets wrong.
- Put a formula with array arithmetic in braces, or Excel would add an @ and take one cell of each range.
- Leave row 3 empty. It is where a sheet's warnings appear.
- Do not use `A1#`, whole columns, HSTACK, VSTACK, TAKE, DROP or CHOOSECOLS.
"""

from xlsurvival.templates.kit import rules, styles
from xlsurvival.templates.kit.area import Area
from xlsurvival.templates.kit.book import Book
from xlsurvival.templates.kit.canvas import Setting
from xlsurvival.templates.kit.charts import AGE, SURVIVING, YEARS, Axis, Series, amounts
from xlsurvival.templates.kit.formulas import Call, agrees, holds, if_any, no_points, quoted, used
from xlsurvival.templates.kit.page import Entry, Page, PrintedFigure
from xlsurvival.templates.kit.paper import against_the_paper
from xlsurvival.templates.kit.start import Introduction
from xlsurvival.templates.kit.template import Template

__all__ = [
    "AGE",
    "SURVIVING",
    "YEARS",
    "Area",
    "Axis",
    "Book",
    "Call",
    "Entry",
    "Introduction",
    "Page",
    "PrintedFigure",
    "Series",
    "Setting",
    "Template",
    "against_the_paper",
    "agrees",
    "amounts",
    "holds",
    "if_any",
    "no_points",
    "quoted",
    "rules",
    "styles",
    "used",
]
