"""A whole accrual schedule in plain formulas, as `core/depreciation/schedule.py` computes it.

Words in braces are as in `reserve.py`. The sheet must add the columns Vintage, Cost and Age; a cell for each setting,
which is empty text where it is not given; and the cells Study_year, Reserve, Life and Sound. A formula that starts with
an equals sign must be entered as an array.
"""

from xlsurvival.core.depreciation.lives import PROCEDURES
from xlsurvival.core.depreciation.schedule import TECHNIQUES
from xlsurvival.core.numerics.tolerances import NEGLIGIBLE, ROUNDING
from xlsurvival.native import iowa, reserve
from xlsurvival.native.definition import literal

TERMS = iowa.Term(*(iowa.RANGED + field for field in iowa.Term._fields))
NODES = "Node_along", "Node_rest", "Node_weight"
_NEVER = "1E+99"


def _summed(terms: str) -> str:
    return f"SUM({terms})".replace("BETA.DIST", "_xlfn.BETA.DIST")


def surviving(ratio: str) -> str:
    """The share surviving at a multiple of the average life."""
    return f"MIN(1,{_summed(iowa.surviving_term(ratio, TERMS))})"


def _area(ratio: str) -> str:
    return _summed(iowa.area_term(ratio, TERMS, iowa.surviving_term(ratio, TERMS)))


def _among(setting: str, choices: tuple[str, ...]) -> str:
    return "OR(" + ",".join(f'UPPER({{{setting}}})="{choice.upper()}"' for choice in choices) + ")"


def _number(setting: str, condition: str = "TRUE") -> str:
    return f'IF(ISNUMBER({{{setting}}}),{condition.replace("x", f"{{{setting}}}")},{{{setting}}}="")'


# What the settings must meet, and what to say where they do not.
RULES = {
    "ISNUMBER({Interim_rate}+{Terminal_rate}+N({Gross_salvage}))": "Give salvage as a share of cost, such as -20%.",
    _number(
        "Final_year", "AND(x>{Study_year},x<{Study_year}+1000,x=INT(x))"
    ): "Give a final year after the study year.",
    _number("Final_month", "AND(x>=1,x<=12,x=INT(x))"): "Give the final month as 1 to 12.",
    _among("Procedure", PROCEDURES): "Give the procedure as ALG or ELG.",
    _among("Technique", TECHNIQUES): "Give the technique as remaining life, whole life or amortization.",
    _among("Rounding", ("none", "study")): "Give the rounding as none or study.",
    _among("Negative_accruals", ("yes", "no")): "Give negative accruals as yes or no.",
    _number("Min_remaining_life", "x>=0"): "Give the least remaining life as a number.",
    _number("True_up_years", "x>=1"): "Give 1 or more true-up years.",
    _number("Removal_reserve"): "Give the removal reserve as a number.",
    _number("Present_rate", "AND(x>=0,x<=0.5)"): "Give the present rate as a share, such as 2.3%.",
}
# The columns that need the curve. Where it has no native form, the last three are given as values.
LIVES = {
    "Ratio": "{age}/{Life}",
    "Final ratio": f'IF({{Horizon}}="",{_NEVER},({{age}}+{{Horizon}})/{{Life}})',
    "Surviving": "=" + surviving("{ratio}"),
    "Area": "=" + _area("{ratio}"),
    "Final surviving": f'=IF({{Horizon}}="",0,{surviving("{final_ratio}")})',
    "Final area": f'=IF({{Horizon}}="",0,{_area("{final_ratio}")})',
    # A square curve has no density: all of it retires at once.
    "Unaccrued": (
        f"=IF(AND({{Equal_life}},SIGN({{surviving}})=1),IF(SUM({TERMS.weight})=0,1-{{ratio}}/MIN(1,{{final_ratio}}),"
        f"(SUM({iowa.unaccrued_term('{ratio}', '{final_ratio}', TERMS, NODES)})"
        "+{final_surviving}*(1-{ratio}/{final_ratio}))/{surviving}),0)"
    ),
    "Group life": 'IF({Horizon}="",{Life},{Life}*({Whole_area}-{final_area}))',
    "Remaining life": (
        "ROUND(IF({Equal_life},MAX({age}*{unaccrued}/(1-{unaccrued}),{Min_remaining_life}),"
        "MAX(IF(SIGN({surviving})=1,{Life}*({area}-{final_area})/{surviving},0),"
        "MIN({Min_remaining_life},{group_life}))),{Life_places})"
    ),
    "Average life": "IF({Equal_life},{age}+{remaining_life},{group_life})",
    "Interim": "{cost}*IF(SIGN({surviving})=1,1-{final_surviving}/{surviving},1)",
}
WHOLE_AREA = "=" + _area("0")
_BY_REMAINING_LIFE = (
    f"IF(IF({{Returned}},{{remaining_life}}=0,{reserve.IS_OVERDUE}),{{future}},"
    "IF({remaining_life}>0,{future}/{remaining_life},0))"
)
MONEY = {
    "Base": "{Side}*{cost}*(1-{Salvage_used})",
    "Theoretical": "ROUND({base}*ROUND(1-{remaining_life}/{average_life},{Ratio_places}),{Money_places})",
    "Ending": reserve.IS_ENDING,
    **reserve.COLUMNS,
    "Allocated": (
        'IF({Reserve}="",{theoretical},ROUND(IF({Returned},{base}+({Reserve_used}-{Total_base})*'
        f"IF({{Total_base}}-{{Theoretical_reserve}}>{literal(NEGLIGIBLE)}*{{Total_base}},"
        "({base}-{theoretical})/({Total_base}-{Theoretical_reserve}),{base}/{Total_base}),"
        f"{reserve.ALLOCATED}),{{Money_places}}))"
    ),
    # ROUND may move a last digit, and what that leaves of a full vintage must not give the account a remaining life.
    "Future": (
        f"ROUND(IF(OR({{Returned}},SIGN({{base}})*({{base}}-{{allocated}})>{literal(ROUNDING)}*ABS({{base}})),"
        "{base}-{allocated},0),{Money_places})"
    ),
    "Whole life": '{base}/{average_life}*IF(UPPER({Technique})="AMORTIZATION",MIN({remaining_life},1),1)',
    "Accrual": (
        f"ROUND(IF({{By_remaining_life}},{_BY_REMAINING_LIFE},"
        '{whole_life}+IF({True_up_years}="",0,({theoretical}-{allocated})/{True_up_years})),{Money_places})'
    ),
}
CELLS = {
    "Horizon": 'IF({Final_year}="","",{Final_year}-{Study_year}-1+{Final_month}/12)',
    "Equal_life": 'UPPER({Procedure})="ELG"',
    "By_remaining_life": 'UPPER({Technique})="REMAINING LIFE"',
    **{
        f"{name}_places": f'IF(UPPER({{Rounding}})="STUDY",{places},15)'
        for name, places in (("Life", 2), ("Ratio", 5), ("Money", 0))
    },
    "Plant": "SUM({COST})",
    "Side": "SIGN({Plant})",
    "Interim_rate": 'IF({Interim_salvage}="",N({Net_salvage}),{Interim_salvage})',
    "Terminal_rate": 'IF({Terminal_salvage}="",IF({Net_salvage}="",{Interim_rate},{Net_salvage}),{Terminal_salvage})',
    "Interim_retirements": "SUM({INTERIM})",
    "Salvage_used": (
        'IF({Sound},IF({Horizon}="",{Interim_rate},'
        "{Terminal_rate}+({Interim_rate}-{Terminal_rate})*{Interim_retirements}/{Plant}),NA())"
    ),
    "Total_base": "SUM({BASE})",
    "Theoretical_reserve": "SUM({THEORETICAL})",
    "Reserve_used": 'IF({Reserve}="",{Theoretical_reserve},IF(ISNUMBER({Reserve}),{Side}*{Reserve},NA()))',
    "Returned": 'AND(UPPER({Negative_accruals})="YES",{Reserve}<>"",{Reserve_used}>{Total_base})',
    **reserve.CELLS,
    "Total_accrual": "SUM({ACCRUAL})",
    "Composite_life": (
        'IF({By_remaining_life},IF({Total_accrual}=0,"",SUM({FUTURE})/{Total_accrual}),'
        'IF(SUM({WHOLE_LIFE})>0,SUMPRODUCT({BASE}*{REMAINING_LIFE}/{AVERAGE_LIFE})/SUM({WHOLE_LIFE}),""))'
    ),
    "Removal_share": "MAX(N({Gross_salvage})-{Salvage_used},0)",
    "Removal_accrual": (
        'IF(AND({Removal_reserve}<>"",{Reserve}<>"",{By_remaining_life}),IF(N({Composite_life})=0,0,'
        "({Removal_share}*ABS({Plant})-{Side}*{Removal_reserve})/{Composite_life}),"
        "{Total_accrual}*{Removal_share}/(1-{Salvage_used}))"
    ),
}
