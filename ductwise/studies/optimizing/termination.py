"""The reasons for which a search ends."""

from enum import Enum


class Termination(Enum):
    """Why a search, or one of its local searches, ended."""

    CONVERGED = "converged"
    INFEASIBLE = "infeasible"
    """No point was found that meets the constraints."""
    BLOCKED = "blocked"
    """The objective improves towards points that the analysis refuses."""
    NOT_CONVERGED = "not_converged"
    """The objective was still improving at the last restart."""
    EVALUATION_LIMIT = "evaluation_limit"
    TIME_LIMIT = "time_limit"


class BudgetExhausted(Exception):
    """Ends a search that has used up its evaluations or its time."""

    def __init__(self, termination: Termination) -> None:
        super().__init__(termination)
        self.termination = termination
