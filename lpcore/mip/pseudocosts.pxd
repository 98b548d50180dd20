"""What branching has gained so far, which guides branching and dives alike."""


cdef struct Pseudocost:
    # The history of raising one end.
    double gain        # the mean rise of the objective for each unit moved
    double inferences  # the mean number of steps that followed
    int n_gains
    int n_tries
    int n_dead_ends


cdef struct Pseudocosts:
    Pseudocost* history  # [2 * n_cols] by end
    Pseudocost mean


cdef inline void add_gain(Pseudocost* history, double gain) noexcept nogil:
    history.n_gains = min(history.n_gains + 1, 1 << 30)
    history.gain += (gain - history.gain) / history.n_gains


cdef inline void add_try(Pseudocost* history, int n_inferences, bint is_dead_end) noexcept nogil:
    if history.n_tries < 1 << 30:
        history.n_tries += 1
        history.n_dead_ends += is_dead_end
        history.inferences += (n_inferences - history.inferences) / history.n_tries


cdef inline void note_gain(Pseudocosts* costs, int end, double gain) noexcept nogil:
    add_gain(&costs.history[end], max(gain, 0.0))
    add_gain(&costs.mean, max(gain, 0.0))


cdef inline void note_try(Pseudocosts* costs, int end, int n_inferences,
                          bint is_dead_end) noexcept nogil:
    add_try(&costs.history[end], n_inferences, is_dead_end)
    add_try(&costs.mean, n_inferences, is_dead_end)


cdef inline double expected_gain(const Pseudocosts* costs, int end, double distance) noexcept nogil:
    return distance * (costs.history[end].gain if costs.history[end].n_gains
                       else costs.mean.gain)
