"""The kinds of problem, and the sets of them that an analysis or a writer may take."""

from enum import Enum


class ProblemKind(Enum):
    """What decides a problem's engine. It is worked out once, when the problem is made."""

    LP = "a linear program", False
    MILP = "an integer model", True

    def __init__(self, noun: str, has_integers: bool) -> None:
        self.noun, self.has_integers = noun, has_integers


ANY_KIND = tuple(ProblemKind)
LP_OR_MILP = ProblemKind.LP, ProblemKind.MILP
LP_ONLY = (ProblemKind.LP,)
