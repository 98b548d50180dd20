"""Bring a workspace into line with a model that has changed, and keep what still holds."""

from lpcore.base.control cimport Control
from lpcore.model.lp cimport History, Lp
from lpcore.simplex.workspace cimport Workspace

# Set a var's bounds, in the workspace's units. The basis and the duals stay as they are.
cdef void change_bounds(Workspace* ws, int var, double lower, double upper) noexcept nogil

# Take the costs and bounds of a model with the same matrix. Arrays that it shares with the model
# `before`, which is NULL or the one loaded, are taken to be unchanged.
cdef void apply_data(Workspace* ws, const Lp* lp, const Lp* before) noexcept nogil

# Take any model that has come from the loaded one. New rows are basic and new columns are not.
cdef int apply_edits(Workspace* ws, const Lp* lp, const History* history,
                     Control* control) except -1 nogil
