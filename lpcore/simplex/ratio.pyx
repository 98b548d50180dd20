"""Find where the slope runs out by weighted selection, in time linear in the breakpoints."""

# A shorter step is taken if that is the way to a pivot of this share of the largest passed.
cdef double STABLE_SHARE = 0.1
# Bland's rule may not pick a pivot below this share of the largest that ties with it.
cdef double BLAND_SHARE = 1e-3


cdef void keep_within_bound(RatioTest* test) noexcept nogil:
    cdef Breakpoint* point = test.point
    cdef double bound = test.bound
    cdef int kept = 0, k
    for k in range(test.count):
        point[kept] = point[k]
        kept += point[k].ratio <= bound
    test.count = kept


cdef int count_passable(Breakpoint* point, int count, double slope) noexcept nogil:
    """Move to the front the points before the one at which the slope runs out."""
    cdef int first = 0, end = count, below, above, k
    cdef double middle, drop_below, drop_at
    while first < end:
        middle = point[(first + end) // 2].ratio
        below = k = first
        above = end
        drop_below = drop_at = 0
        while k < above:
            if point[k].ratio < middle:
                drop_below += point[k].drop
                point[k], point[below] = point[below], point[k]
                below += 1
                k += 1
            elif point[k].ratio > middle:
                above -= 1
                point[k], point[above] = point[above], point[k]
            else:
                drop_at += point[k].drop
                k += 1
        if drop_below >= slope and below > first:
            end = below
        elif drop_below + drop_at >= slope:
            return below
        else:
            slope -= drop_below + drop_at
            first = above
    return first


cdef int prune(RatioTest* test) noexcept nogil:
    cdef Breakpoint* point = test.point
    cdef int n_passed, k
    keep_within_bound(test)
    if not test.any_passable:
        return 0
    n_passed = count_passable(point, test.count, test.slope)
    for k in range(n_passed, test.count):
        test.bound = min(test.bound, (point[k].distance + test.tolerance) / point[k].rate)
    keep_within_bound(test)
    return n_passed


cdef Breakpoint* choose_breakpoint(RatioTest* test) noexcept nogil:
    cdef int n_passed = prune(test), k
    cdef Breakpoint* point = test.point
    cdef Breakpoint* best = &point[n_passed]
    cdef double turn = INFINITY, largest = 0, stable
    test.n_passed = n_passed
    if n_passed >= test.count:
        return NULL
    for k in range(n_passed, test.count):
        turn = min(turn, point[k].ratio)
        if point[k].rate > best.rate:
            best = &point[k]
    for k in range(n_passed):
        largest = max(largest, point[k].rate)
        if point[k].rate > best.rate and point[k].distance + test.tolerance >= turn * point[k].rate:
            best = &point[k]

    stable = min(1.0, STABLE_SHARE * largest)
    if best.rate < stable:
        turn = -INFINITY
        for k in range(n_passed):
            if point[k].rate >= stable and point[k].ratio > turn:
                turn = point[k].ratio
                best = &point[k]
    return best


cdef Breakpoint* choose_first_breakpoint(RatioTest* test, const int* label) noexcept nogil:
    cdef Breakpoint* best = choose_breakpoint(test)
    cdef Breakpoint* point
    cdef double least
    cdef int k
    if best == NULL:
        return NULL
    least = BLAND_SHARE * best.rate
    for k in range(test.count):
        point = &test.point[k]
        if point.rate >= least and (point.item < best.item if label == NULL
                                    else label[point.item >> 1] < label[best.item >> 1]):
            best = point
    return best
