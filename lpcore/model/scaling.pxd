"""Choose powers of two that bring a model's numbers near 1."""

from lpcore.model.lp cimport Lp

# Fill scale[n_cols + n_rows], as ScaledModel.scale defines it. The scratch arrays have n_rows
# items.
cdef void choose_scales(const Lp* lp, double* scale, double* row_least,
                        double* row_most) noexcept nogil

# The same for only those vars whose scale is 0.
cdef void extend_scales(const Lp* lp, double* scale, double* row_least,
                        double* row_most) noexcept nogil

cdef double choose_cost_scale(const Lp* lp, const double* scale) noexcept nogil
