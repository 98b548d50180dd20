"""Solve, check the answer on the user's model, and repair one that fails."""

from lpcore.base.control cimport Control
from lpcore.model.lp cimport Lp
from lpcore.model.solution cimport Answer
from lpcore.simplex.workspace cimport Workspace

# Go on from the present basis of `lp`, whose bounds must not cross. Return answer.outcome, which
# is OPTIMAL, INFEASIBLE or UNBOUNDED only with a proof that has passed at ws.settings.asked.
cdef int solve_with_proof(Workspace* ws, const Lp* lp, int method, Control* control,
                          Answer* answer) except -1 nogil
