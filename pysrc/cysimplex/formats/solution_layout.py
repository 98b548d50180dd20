"""The words of the solution format. Files of every version stay readable, so none may change."""

SIGNATURE = "cysimplex solution"
VERSION = 1

# Each is the name of a Result's field.
VALUES = ("objective", "bound", "gap")
COUNTS = ("nodes", "iterations")
VECTORS = {"columns": ("x", "reduced_costs", "ray"), "rows": ("row_activity", "duals", "farkas")}

BASIS_WORDS = ("lower", "basic", "upper", "zero")  # in the order of BasisStatus
