"""Seeded random numbers, and hashes."""

from libc.stdint cimport uint64_t
from libc.string cimport memcpy


cdef inline double next_fraction(uint64_t* state) noexcept nogil:
    """Uniform on [0, 1), from the top bits of a linear congruential generator."""
    state[0] = state[0] * 6364136223846793005ULL + 1442695040888963407ULL
    return <long long>(state[0] >> 11) * (1.0 / 9007199254740992.0)


cdef inline uint64_t scrambled(uint64_t bits) noexcept nogil:
    bits *= 0x9E3779B97F4A7C15ULL
    return (bits ^ (bits >> 29)) * 0xBF58476D1CE4E5B9ULL


cdef inline uint64_t hash_of_real(double value) noexcept nogil:
    cdef uint64_t bits
    value += 0.0  # which turns -0 into 0
    memcpy(&bits, &value, sizeof(double))
    return scrambled(bits ^ (bits >> 32) ^ 1)
