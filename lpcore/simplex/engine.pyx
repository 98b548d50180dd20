"""The handle by which Python drives a workspace."""

from numpy cimport NPY_INT8, PyArray_ISCARRAY_RO, PyArray_TYPE, import_array, ndarray

from lpcore.arrays cimport flags_of, new_reals, reals_of
from lpcore.pulse cimport Watch
from lpcore.simplex.answer cimport read_duals, read_farkas, read_point, read_ray, read_statuses
from lpcore.simplex.driver cimport optimize
from lpcore.simplex.start cimport take_basis
from lpcore.simplex.workspace cimport free_workspace, load_model
from lpcore.vertex cimport Vertex

import_array()


cdef bint holds_flags(ndarray array, int count):
    return (PyArray_TYPE(array) == NPY_INT8 and PyArray_ISCARRAY_RO(array) and array.ndim == 1
            and array.shape[0] == count)


cdef class Engine:
    """The simplex method on one model, whose bounds must not cross. It starts from the slack basis.

    Its methods release the GIL, and must not overlap.
    """

    def __cinit__(self, Model model not None, int pricing=0, unsigned long long seed=0,
                  bint scaled=True):
        cdef ndarray ones
        cdef const double* scale = NULL
        if not scaled:
            ones = new_reals(model.lp.n_cols + model.lp.n_rows)
            for var in range(len(ones)):
                reals_of(ones)[var] = 1
            scale = reals_of(ones)
        self.model = model
        self.ws.pricing = pricing
        self.ws.random_state = seed
        with nogil:
            load_model(&self.ws, &model.lp, scale)

    def __dealloc__(self):
        free_workspace(&self.ws)

    def optimize(self, Watch watch not None, int method, double tolerance):
        """Go on from the present basis, and return how that ended."""
        cdef int outcome
        with nogil:
            outcome = optimize(&self.ws, method, tolerance, &watch.pulse)
        return outcome

    def start_from(self, ndarray col_status not None, ndarray row_status not None):
        """Move to the basis with these statuses, repaired if it is not one."""
        if not (holds_flags(col_status, self.ws.n_cols)
                and holds_flags(row_status, self.ws.n_rows)):
            raise ValueError("the basis is not of the model's shape")
        take_basis(&self.ws, flags_of(col_status), flags_of(row_status))

    def vertex(self):
        """Return the present basic solution."""
        cdef Vertex vertex = Vertex(self.model)
        read_point(&self.ws, reals_of(vertex.x))
        read_duals(&self.ws, reals_of(vertex.duals))
        read_statuses(&self.ws, flags_of(vertex.col_status), flags_of(vertex.row_status))
        return vertex

    def farkas(self):
        """Return the proof of the infeasibility just found, or None if it does not hold."""
        cdef ndarray y = new_reals(self.ws.n_rows)
        if self.ws.certificate != NULL and read_farkas(&self.ws, &self.model.lp, reals_of(y)):
            return y

    def ray(self):
        """Return the ray of the unboundedness just found, or None if it does not hold."""
        cdef ndarray ray = new_reals(self.ws.n_cols), scratch = new_reals(2 * self.ws.n_rows)
        if self.ws.certificate != NULL and read_ray(&self.ws, &self.model.lp, reals_of(ray),
                                                    reals_of(scratch)):
            return ray
