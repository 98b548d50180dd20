"""Seeded random numbers."""

from libc.stdint cimport uint64_t


cdef inline double next_fraction(uint64_t* state) noexcept nogil:
    """Uniform on [0, 1), from the top bits of a linear congruential generator."""
    state[0] = state[0] * 6364136223846793005ULL + 1442695040888963407ULL
    return <long long>(state[0] >> 11) * (1.0 / 9007199254740992.0)
