"""The sharing of a book reserve among vintages, as `core/depreciation/reserve.py` does it, in plain formulas.

A word in braces is the row's own cell of a column; in capitals, the whole column; and with one capital, a single cell.
The sheet must add the columns Base, Theoretical and Ending, and the cells Total_base, Theoretical_reserve and
Reserve_used.
"""

from xlsurvival.core.depreciation.schedule import ENDING
from xlsurvival.core.numerics.tolerances import NEGLIGIBLE, ROUNDING
from xlsurvival.native.definition import literal

METHOD = (
    "The book reserve is shared in proportion to the theoretical one. A surplus fills no vintage past its base. A "
    "shortfall falls last on the vintages that are ending, with under half a year to live, and is then due within the "
    "year."
)
_DUST = literal(ROUNDING)
IS_ENDING = f"IF({{remaining_life}}<{literal(ENDING * (1 - NEGLIGIBLE))},1,0)"
IS_OVERDUE = f"AND({{ending}}=1,SIGN({{base}})*({{theoretical}}-{{allocated}})>{_DUST}*ABS({{base}}))"
ALLOCATED = (
    "IF({Reserve_used}>={Total_base},{base},{theoretical}+IF({Surplus}>0,"
    "IF({Surplus_level}<{full_at},{Surplus_level}*{weight},{room}),"
    "{weight}*IF({ending}=1,{Ending_level},{Other_level})))"
)
COLUMNS = {
    "Weight": f"IF({{In_proportion}},SIGN({{base}})*MAX(ABS({{theoretical}}),{_DUST}*ABS({{base}})),{{base}})",
    "Room": "SIGN({base})*MAX(SIGN({base})*({base}-{theoretical}),0)",
    "Full at": "IF({weight}=0,0,ABS({room}/{weight}))",
    "Enough": (
        'IF(OR({weight}=0,{Surplus}<=0),"",IF(SUMPRODUCT(({FULL_AT}<{full_at})*{ROOM})'
        '+{full_at}*SUMPRODUCT(({FULL_AT}>={full_at})*{WEIGHT})>={Surplus},{full_at},""))'
    ),
}
CELLS = {
    "Surplus": "{Reserve_used}-{Theoretical_reserve}",
    "In_proportion": (
        f"AND(SUMPRODUCT(({{THEORETICAL}}*{{BASE}}<0)*1)=0,{{Theoretical_reserve}}>{literal(NEGLIGIBLE)}*{{Total_base}})"
    ),
    "First_enough": "IF(COUNT({ENOUGH})=0,MAX({FULL_AT}),MIN({ENOUGH}))",
    "Surplus_level": (
        "IF(AND({Surplus}>0,{Reserve_used}<{Total_base}),({Surplus}-SUMPRODUCT(({FULL_AT}<{First_enough})*{ROOM}))"
        "/SUMPRODUCT(({FULL_AT}>={First_enough})*{WEIGHT}),0)"
    ),
    "Ending_reserve": "SUMIF({ENDING},1,{THEORETICAL})",
    "Other_weight": "SUMIF({ENDING},0,{WEIGHT})",
    "Borne_by_ending": (
        "IF({Other_weight}<=0,{Surplus},"
        "IF({In_proportion},MAX(MIN(-{Ending_reserve},0),MIN(0,{Reserve_used}-{Ending_reserve})),0))"
    ),
    "Ending_level": "IF({Ending_reserve}>0,{Borne_by_ending}/SUMIF({ENDING},1,{WEIGHT}),0)",
    "Other_level": "IF({Other_weight}>0,({Surplus}-{Borne_by_ending})/{Other_weight},0)",
}
