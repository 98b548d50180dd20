"""What intrinsics.h offers."""

from libc.stdint cimport uint64_t


cdef extern from "lpcore/base/intrinsics.h" nogil:
    int lowest_bit "lp_lowest_bit" (uint64_t word)
    int highest_bit "lp_highest_bit" (uint64_t word)

    double product_error "lp_product_error" (double a, double b, double product)

    ctypedef struct Pair "lp_pair":
        pass
    Pair pair_of "lp_pair_of" (double first, double second)
    double first_of "lp_first" (Pair x)
    double second_of "lp_second" (Pair x)
    Pair pair_times "lp_pair_times" (Pair x, double a)
    Pair pair_product "lp_pair_product" (Pair x, Pair y)
    Pair pair_plus "lp_pair_plus" (Pair x, Pair y)
    Pair pair_minus "lp_pair_minus" (Pair x, Pair y)

    float max_of_32 "lp_max_of_32" (const float* x)
    int find_in_32 "lp_find_in_32" (const float* x, float wanted)

    void subtract_four "lp_subtract_four" (double* y, const double* x, size_t stride,
                                           const double* a, int count)
