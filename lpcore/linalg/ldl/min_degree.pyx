"""Elimination on the quotient graph.

An eliminated vertex becomes an *element*, which stands for the clique of its neighbours. The others
are *variables*; those with equal neighbours merge into one of greater weight. A variable's list has
its elements and then its variables, and an element's list has variables. No list ever grows.
"""

from libc.math cimport sqrt
from libc.string cimport memmove, memset

from lpcore.base.constants cimport RUNNING
from lpcore.base.control cimport spend
from lpcore.base.memory cimport Pool, next_capacity, release, resize, resize_ints
from lpcore.linalg.ldl.graph cimport degree_of, dense_degree, n_arcs


cdef struct Item:
    # A variable or an element.
    int start
    int length
    int n_elements  # at the front of a variable's list
    int weight      # of a variable; negated while it is in the new element; 0 once it is gone
    int degree      # a bound on the weight of a variable's neighbours; the weight of an element
    long long stamp  # of an element: 0 once it is absorbed; see measure_overlaps()


cdef struct Links:
    int next         # in its bucket, or among the variables of equal hash
    int previous     # in its bucket; -1 at the front
    int bucket       # -1 if it is in none
    int hash
    int next_member  # of the vertices that a variable stands for
    int last_member


cdef struct Quotient:
    Pool pool
    int size
    Item* item
    Links* link
    int* lists
    int used
    int capacity
    int* first_in_bucket  # [size + 1]
    int least_bucket
    int* first_with_hash  # [size]
    long long stamp
    const int* stage
    int present_stage
    int* order
    int n_ordered
    int n_sparse          # the vertices that take part
    long long work


cdef inline void enter_bucket(Quotient* q, int var, double in_clique) noexcept nogil:
    """Rank by the fill outside its newest element, per vertex (Rothberg and Eisenstat, 1998)."""
    if q.stage != NULL and q.stage[var] > q.present_stage:
        return
    cdef double degree = q.item[var].degree, shared = min(in_clique, degree)
    cdef int bucket = <int>sqrt((degree * degree - shared * shared) / q.item[var].weight)
    cdef int first = q.first_in_bucket[bucket]
    q.link[var].next, q.link[var].previous, q.link[var].bucket = first, -1, bucket
    if first >= 0:
        q.link[first].previous = var
    q.first_in_bucket[bucket] = var
    q.least_bucket = min(q.least_bucket, bucket)


cdef inline void leave_bucket(Quotient* q, int var) noexcept nogil:
    cdef Links* link = &q.link[var]
    if link.bucket < 0:
        return
    if link.next >= 0:
        q.link[link.next].previous = link.previous
    if link.previous >= 0:
        q.link[link.previous].next = link.next
    else:
        q.first_in_bucket[link.bucket] = link.next
    link.bucket = -1


cdef int load(Quotient* q, const Graph* graph) except -1 nogil:
    """Dense vertices go to the end of the order at once."""
    cdef int size = graph.size, dense = dense_degree(graph), var, k
    q.size = q.n_sparse = size
    q.capacity = next_capacity(n_arcs(graph) + 2LL * size)
    resize(&q.pool, &q.item, size, sizeof(Item))
    resize(&q.pool, &q.link, size, sizeof(Links))
    resize_ints(&q.pool, &q.lists, q.capacity)
    resize_ints(&q.pool, &q.first_in_bucket, size + 1)
    resize_ints(&q.pool, &q.first_with_hash, size)
    memset(q.first_in_bucket, -1, (size + 1) * sizeof(int))
    memset(q.first_with_hash, -1, size * sizeof(int))
    for var in range(size):
        q.item[var] = Item(0, 0, 0, degree_of(graph, var) <= dense, 0, 1)
        q.link[var] = Links(-1, -1, -1, 0, -1, var)
        if q.item[var].weight == 0:
            q.n_sparse -= 1
            q.order[q.n_sparse] = var
    for var in range(size):
        q.item[var].start = q.used
        for k in range(graph.start[var], graph.start[var + 1] if q.item[var].weight else 0):
            q.lists[q.used] = graph.neighbour[k]
            q.used += q.n_sparse == size or q.item[graph.neighbour[k]].weight > 0
        q.item[var].degree = q.item[var].length = q.used - q.item[var].start
    q.stamp, q.present_stage, q.least_bucket = 2, -1, size
    return 0


cdef int choose_pivot(Quotient* q) noexcept nogil:
    cdef int var
    while True:
        while q.least_bucket < q.size and q.first_in_bucket[q.least_bucket] < 0:
            q.least_bucket += 1
        if q.least_bucket < q.size:
            return q.first_in_bucket[q.least_bucket]
        q.present_stage += 1
        for var in range(q.size):
            if q.item[var].weight > 0 and (q.stage == NULL or q.stage[var] == q.present_stage):
                enter_bucket(q, var, 0)


cdef void compact_lists(Quotient* q) noexcept nogil:
    """The first item of each live list is swapped for a mark, by which one sweep finds them all."""
    cdef int end = q.used, at = 0, owner
    cdef Item* item
    for owner in range(q.size):
        item = &q.item[owner]
        if item.length > 0:
            q.lists[item.start], item.start = -1 - owner, q.lists[item.start]
    q.used = 0
    while at < end:
        if q.lists[at] >= 0:
            at += 1
            continue
        item = &q.item[-1 - q.lists[at]]
        q.lists[at], item.start = item.start, q.used
        memmove(q.lists + q.used, q.lists + at, item.length * sizeof(int))
        q.used += item.length
        at += item.length


cdef inline void append_to_order(Quotient* q, int var) noexcept nogil:
    q.item[var].weight = 0
    while var >= 0:
        q.order[q.n_ordered] = var
        q.n_ordered += 1
        var = q.link[var].next_member


cdef inline int gather_variables(Quotient* q, const int* members, int count) noexcept nogil:
    """Add to the list at the end those that it lacks, and return their weight."""
    cdef int total = 0, var, k
    for k in range(count):
        var = members[k]
        if q.item[var].weight > 0:
            total += q.item[var].weight
            q.item[var].weight = -q.item[var].weight
            q.lists[q.used] = var
            q.used += 1
            leave_bucket(q, var)
    q.work += count
    return total


cdef inline void absorb(Item* element) noexcept nogil:
    element.stamp = element.length = 0


cdef void form_element(Quotient* q, int pivot) noexcept nogil:
    cdef Item* item = &q.item[pivot]
    cdef Item* element
    cdef int start, k
    leave_bucket(q, pivot)
    append_to_order(q, pivot)
    if q.capacity - q.used < q.size:
        compact_lists(q)
    start = q.used
    item.degree = gather_variables(q, q.lists + item.start + item.n_elements,
                                   item.length - item.n_elements)
    for k in range(item.start, item.start + item.n_elements):
        element = &q.item[q.lists[k]]
        item.degree += gather_variables(q, q.lists + element.start, element.length)
        absorb(element)
    item.start, item.length, item.stamp = start, q.used - start, 1


cdef void measure_overlaps(Quotient* q, const Item* pivot) noexcept nogil:
    """Make each older element's stamp exceed the present one by its weight outside the new one."""
    cdef long long stamp = q.stamp
    cdef const Item* var
    cdef Item* element
    cdef int at, k
    for at in range(pivot.start, pivot.start + pivot.length):
        var = &q.item[q.lists[at]]
        for k in range(var.start, var.start + var.n_elements):
            element = &q.item[q.lists[k]]
            if element.stamp >= stamp:
                element.stamp += var.weight
            elif element.stamp > 0:
                element.stamp = stamp + element.degree + var.weight


cdef void update_variable(Quotient* q, int var, int pivot) noexcept nogil:
    """Prune a list, and bound the degree outside the new element, which joins the list."""
    cdef Item* item = &q.item[var]
    cdef int* members = q.lists + item.start
    cdef Item* other
    cdef long long degree = 0
    cdef unsigned int hash = 0
    cdef int count = 0, n_elements, k
    for k in range(item.n_elements):
        other = &q.item[members[k]]
        if other.stamp > q.stamp:
            degree += other.stamp - q.stamp
            hash += members[k]
            members[count] = members[k]
            count += 1
        else:
            absorb(other)
    n_elements = count
    for k in range(item.n_elements, item.length):
        if q.item[members[k]].weight > 0:
            degree += q.item[members[k]].weight
            hash += members[k]
            members[count] = members[k]
            count += 1
    q.work += 8 + 2 * item.length
    if count == 0 and (q.stage == NULL or q.stage[var] <= q.present_stage):  # it adds no fill
        q.item[pivot].degree += item.weight
        item.length = 0
        append_to_order(q, var)
        return
    members[count] = members[n_elements]
    members[n_elements] = members[0]
    members[0] = pivot
    item.n_elements, item.length = n_elements + 1, count + 1
    item.degree = <int>min(degree, item.degree)
    q.link[var].hash = hash % q.size
    q.link[var].next = q.first_with_hash[q.link[var].hash]
    q.first_with_hash[q.link[var].hash] = var


cdef inline bint has_stamped_list(const Quotient* q, const Item* item) noexcept nogil:
    cdef int k
    for k in range(item.start + 1, item.start + item.length):
        if q.item[q.lists[k]].stamp != q.stamp:
            return False
    return True


cdef void merge_twins(Quotient* q, int first) noexcept nogil:
    """Among variables of equal hash."""
    cdef Item* item
    cdef Item* twin
    cdef int var = first, before, other, k
    while var >= 0 and q.link[var].next >= 0:
        item = &q.item[var]
        q.stamp += 1
        for k in range(item.start + 1, item.start + item.length):
            q.item[q.lists[k]].stamp = q.stamp
        before, other = var, q.link[var].next
        while other >= 0:
            twin = &q.item[other]
            if (twin.length == item.length and twin.n_elements == item.n_elements
                    and (q.stage == NULL or q.stage[var] == q.stage[other])
                    and has_stamped_list(q, twin)):
                item.weight += twin.weight
                twin.weight = twin.length = 0
                q.link[q.link[var].last_member].next_member = other
                q.link[var].last_member = q.link[other].last_member
                q.link[before].next = q.link[other].next
            else:
                before = other
            other = q.link[other].next
        var = q.link[var].next


cdef void eliminate(Quotient* q, int pivot) noexcept nogil:
    cdef Item* element = &q.item[pivot]
    cdef Item* item
    cdef int count = 0, in_clique, var, k
    form_element(q, pivot)
    cdef int* members = q.lists + element.start
    measure_overlaps(q, element)
    for k in range(element.length):
        update_variable(q, members[k], pivot)
    q.stamp += q.size + 1
    for k in range(element.length):
        if q.item[members[k]].weight < 0:
            var, q.first_with_hash[q.link[members[k]].hash] = (
                q.first_with_hash[q.link[members[k]].hash], -1)
            merge_twins(q, var)
    q.stamp += 1
    for k in range(element.length):
        var = members[k]
        item = &q.item[var]
        if item.weight < 0:
            item.weight = -item.weight
            in_clique = element.degree - item.weight
            item.degree = min(item.degree + in_clique, q.n_sparse - q.n_ordered - item.weight)
            enter_bucket(q, var, in_clique)
            members[count] = var
            count += 1
    element.length = count
    q.used = element.start + count


cdef int order_by_min_degree(const Graph* graph, const int* stage, int* order,
                             Control* control) except -1 nogil:
    cdef Quotient q
    cdef int outcome = RUNNING
    memset(&q, 0, sizeof(Quotient))
    q.stage, q.order = stage, order
    try:
        load(&q, graph)
        while q.n_ordered < q.n_sparse and outcome == RUNNING:
            eliminate(&q, choose_pivot(&q))
            outcome, q.work = spend(control, 2 * q.work + 30), 0
        return outcome
    finally:
        release(&q.pool)
