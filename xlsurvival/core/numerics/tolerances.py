"""How small a difference must be to count as none. The first five are shares of the number that is compared."""

LAST_DIGIT = 1e-15  # what one operation may lose
SETTLED = 1e-14  # a step that leaves an iteration nothing to gain
ROUNDING = 1e-12  # what a long sum or product may lose
NEGLIGIBLE = 1e-9  # more than any rounding, and less than any difference that a user can mean
IMMATERIAL = 1e-6  # too little of an account, or of a life, to remark on

VANISHING = 1e-100  # beside 1 this is nothing, though its square can still be computed with
TINY = 1e-150  # added to what may be zero before dividing by it
SMALLEST = 1e-300  # the least number that keeps all its digits, with some room
NO_WIDTH = 1e-320  # the width that an empty interval is given, in order to divide by it
