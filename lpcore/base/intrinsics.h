/* Bit scans and short vectors, for GCC and Clang on any processor.
 *
 * A routine with an AVX2 form picks it at run time. Both forms do the same operations in the same
 * order on each item, so they give the same bits.
 */
#ifndef LPCORE_INTRINSICS_H
#define LPCORE_INTRINSICS_H

#include <math.h>
#include <stdint.h>
#include <string.h>

#if defined(__x86_64__)
#include <emmintrin.h>
#endif

#if defined(__x86_64__) && !defined(LPCORE_PORTABLE)
#define LP_AVX2 __attribute__((target("avx2")))
#define lp_has_avx2() __builtin_cpu_supports("avx2")
#else
#define LP_AVX2
#define lp_has_avx2() 0
#endif

#define LP_INLINE static inline __attribute__((always_inline))

#define lp_lowest_bit(word) __builtin_ctzll(word)
#define lp_highest_bit(word) (63 - __builtin_clzll(word))

/* a * b - product, exactly: by a fused multiply-add if there is one, or else as Dekker (1971). */
LP_INLINE double lp_product_error(double a, double b, double product) {
#if defined(FP_FAST_FMA)
    return fma(a, b, -product);
#else
#if defined(__x86_64__) && !defined(LPCORE_PORTABLE)
    if (__builtin_expect(__builtin_cpu_supports("fma"), 1)) {
        __asm__ volatile("vfmsub231sd %2, %1, %0" : "+x"(product) : "x"(a), "x"(b));
        return product;
    }
#endif
    const double a_spread = 134217729.0 * a, a1 = a_spread - (a_spread - a), a2 = a - a1;
    const double b_spread = 134217729.0 * b, b1 = b_spread - (b_spread - b), b2 = b - b1;
    return ((a1 * b1 - product) + a1 * b2 + a2 * b1) + a2 * b2;
#endif
}

/* Two right-hand sides that travel through a solve together. */
typedef double lp_pair __attribute__((vector_size(16), aligned(8), may_alias));

LP_INLINE lp_pair lp_pair_of(double first, double second) { return (lp_pair){first, second}; }
LP_INLINE double lp_first(lp_pair x) { return x[0]; }
LP_INLINE double lp_second(lp_pair x) { return x[1]; }
LP_INLINE lp_pair lp_pair_times(lp_pair x, double a) { return x * a; }
LP_INLINE lp_pair lp_pair_product(lp_pair x, lp_pair y) { return x * y; }
LP_INLINE lp_pair lp_pair_plus(lp_pair x, lp_pair y) { return x + y; }
LP_INLINE lp_pair lp_pair_minus(lp_pair x, lp_pair y) { return x - y; }

/* The largest of 32 floats, none of them NaN, and the first place that holds a given one. */
#if defined(__x86_64__)
LP_INLINE float lp_max_of_32(const float *x) {
    __m128 a = _mm_max_ps(_mm_loadu_ps(x), _mm_loadu_ps(x + 4));
    __m128 b = _mm_max_ps(_mm_loadu_ps(x + 8), _mm_loadu_ps(x + 12));
    __m128 c = _mm_max_ps(_mm_loadu_ps(x + 16), _mm_loadu_ps(x + 20));
    __m128 d = _mm_max_ps(_mm_loadu_ps(x + 24), _mm_loadu_ps(x + 28));
    a = _mm_max_ps(_mm_max_ps(a, b), _mm_max_ps(c, d));
    a = _mm_max_ps(a, _mm_movehl_ps(a, a));
    return _mm_cvtss_f32(_mm_max_ss(a, _mm_shuffle_ps(a, a, 1)));
}

LP_INLINE int lp_find_in_32(const float *x, float wanted) {
    uint32_t found = 0;
    for (int k = 0; k < 32; k += 4)
        found |= (uint32_t)_mm_movemask_ps(_mm_cmpeq_ps(_mm_loadu_ps(x + k), _mm_set1_ps(wanted)))
                 << k;
    return __builtin_ctz(found);
}
#else
LP_INLINE float lp_max_of_32(const float *x) {
    float largest = x[0];
    for (int k = 1; k < 32; k++) largest = fmaxf(largest, x[k]);
    return largest;
}

LP_INLINE int lp_find_in_32(const float *x, float wanted) {
    int k = 0;
    while (x[k] != wanted) k++;
    return k;
}
#endif

/* y -= X @ a, for four columns of X that lie `stride` apart. */
#define LP_SUBTRACT_FOUR(name)                                                                  \
    void name(double *restrict y, const double *restrict x, size_t stride, const double *a,     \
              int count) {                                                                      \
        const double a0 = a[0], a1 = a[1], a2 = a[2], a3 = a[3];                                \
        for (int k = 0; k < count; k++)                                                         \
            y[k] -= (a0 * x[k] + a1 * x[stride + k]) +                                          \
                    (a2 * x[2 * stride + k] + a3 * x[3 * stride + k]);                          \
    }
static inline LP_SUBTRACT_FOUR(lp_subtract_four_portable)
static inline LP_AVX2 LP_SUBTRACT_FOUR(lp_subtract_four_avx2)
#define lp_subtract_four (lp_has_avx2() ? lp_subtract_four_avx2 : lp_subtract_four_portable)

#endif
