"""Cuts for fixed-charge flows: cut sets, and paths as in lot sizing (Van Roy and Wolsey, 1987).

A growing sum of rows gives, at each step k, an inequality: some terms that are never negative add
up to at least a demand d[k]. A term is *gated* if it is zero unless some integer is positive. One
that first appears at step k may then give way to that integer times max(d) - max(d[:k]): the
steps before the first open gate need the other terms, and that gate pays for the rest.
With only the last step, that is a cut set.
"""

from lpcore.mip.cuts.separator cimport Separator

cdef int separate_flows(Separator* separator, long long budget) except -1 nogil
