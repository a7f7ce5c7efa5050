"""Our closed forms as Excel's own formulas, written from the core's constants. They need no add-in."""

from xlsurvival.native.definition import NamedLambda
from xlsurvival.native.lambdas import HELPER_PREFIXES, IOWA_LAMBDAS, NATIVE_FORMS, lambdas, with_helpers

__all__ = ["HELPER_PREFIXES", "IOWA_LAMBDAS", "NATIVE_FORMS", "NamedLambda", "lambdas", "with_helpers"]
