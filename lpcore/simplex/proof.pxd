"""Solve, check the answer on the user's model, and repair one that fails."""

from lpcore.check cimport Answer
from lpcore.pulse cimport Pulse
from lpcore.simplex.workspace cimport Workspace
from lpcore.types cimport Lp


# Go on from the present basis of `lp`, whose bounds must not cross. Return answer.outcome, which
# is OPTIMAL, INFEASIBLE or UNBOUNDED only with a proof that has passed at ws.asked.
cdef int solve_with_proof(Workspace* ws, const Lp* lp, int method, Pulse* pulse,
                          Answer* answer) except -1 nogil
