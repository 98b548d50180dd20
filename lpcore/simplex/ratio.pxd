"""The ratio test of both methods: Harris's, with long steps.

Along a step the objective is piecewise linear. It starts to improve at `slope`, and at each
breakpoint, a step of distance / rate away, the slope falls by `drop`. The test finds where the
slope runs out, and takes the largest rate, which is the pivot, within a tolerance of that place.
"""

from libc.math cimport INFINITY


cdef struct Breakpoint:
    double distance
    double rate   # positive
    double drop   # infinite where the step cannot pass
    double ratio  # distance / rate
    int item


cdef struct RatioTest:
    Breakpoint* point
    int count
    int n_passed      # once a point is chosen, the step may be past the first so many
    int next_prune    # the count at which points that cannot matter are next thrown out
    bint any_passable
    double slope
    double tolerance  # by how much a distance may be overrun
    double bound      # no step is longer: callers offer only points with distance <= bound * rate


# Sort out the points, so that the first n can be passed with slope to spare. Return n.
cdef int prune(RatioTest* test) noexcept nogil

# The point to pivot on, or NULL if the slope never runs out.
cdef Breakpoint* choose_breakpoint(RatioTest* test) noexcept nogil

# The same for Bland's rule, which takes the least item, or the least label[item // 2].
cdef Breakpoint* choose_first_breakpoint(RatioTest* test, const int* label) noexcept nogil


cdef inline void start_test(RatioTest* test, double slope, double tolerance) noexcept nogil:
    test.count = 0
    test.next_prune = 24
    test.any_passable = False
    test.slope = slope
    test.tolerance = tolerance
    test.bound = INFINITY


cdef inline void offer(RatioTest* test, int item, double distance, double rate,
                       double drop) noexcept nogil:
    # A distance that is already overrun keeps a little slack, so that it cannot force a tiny pivot.
    distance = max(distance, -0.5 * test.tolerance)
    test.point[test.count] = Breakpoint(distance, rate, drop, distance / rate, item)
    test.count += 1
    if drop >= test.slope:
        test.bound = min(test.bound, (distance + test.tolerance) / rate)
    else:
        test.any_passable = True
        if test.count >= test.next_prune:
            prune(test)
            test.next_prune = 2 * test.count + 24
