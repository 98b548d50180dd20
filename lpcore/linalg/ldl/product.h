/* The register-blocked matrix product of the supernodal factorization.
 *
 * The AVX2 and AVX-512 forms fuse the same multiply-adds in the same order, and so give the same
 * bits. The portable form does not fuse, unless the processor always can.
 */
#ifndef LPCORE_PRODUCT_H
#define LPCORE_PRODUCT_H

#include <stddef.h>
#include "lpcore/base/intrinsics.h"

#define LP_STRIP 8

/* target[row_place[i]][col_place[j]] -= the sum over k of left[i][k] * right[j][k].
 *
 * `left` and `target` are by rows. `right` is packed in strips of LP_STRIP of its rows, padded with
 * zeros, each strip by k. Places rise. An item with j > i + overhang may be left out.
 */
typedef struct {
    int n_rows, n_cols, depth, overhang;
    const double *left;
    size_t left_stride;
    const double *right;
    double *target;
    size_t target_stride;
    const int *row_place, *col_place;
} lp_product;

enum { LP_PORTABLE_PATH, LP_AVX2_PATH, LP_AVX512_PATH };

#define TILE_NAME lp_subtract_product_portable
#define TILE_TARGET
#define TILE_LANES 2
#define TILE_VECTORS 4
#if defined(__aarch64__) && !defined(LPCORE_PORTABLE)
#include <arm_neon.h>
#define TILE_ROWS 6
#define TILE_ADD_PRODUCT(sum, a, b) vfmaq_n_f64(sum, b, a)
#else
#define TILE_ROWS 3
#define TILE_ADD_PRODUCT(sum, a, b) ((sum) + (a) * (b))
#endif
#include "lpcore/linalg/ldl/tile.h"

#if defined(__x86_64__) && !defined(LPCORE_PORTABLE)
#include <immintrin.h>

#define TILE_NAME lp_subtract_product_avx2
#define TILE_TARGET __attribute__((target("avx2,fma")))
#define TILE_LANES 4
#define TILE_VECTORS 2
#define TILE_ROWS 6
#define TILE_ADD_PRODUCT(sum, a, b) _mm256_fmadd_pd(_mm256_set1_pd(a), b, sum)
#include "lpcore/linalg/ldl/tile.h"

#define AVX512_TARGET __attribute__((target("avx512f")))
#define AVX512_ADD_PRODUCT(sum, a, b) _mm512_fmadd_pd(_mm512_set1_pd(a), b, sum)

#define TILE_NAME lp_subtract_narrow_avx512
#define TILE_TARGET AVX512_TARGET
#define TILE_LANES 8
#define TILE_VECTORS 1
#define TILE_ROWS 8
#define TILE_ADD_PRODUCT AVX512_ADD_PRODUCT
#include "lpcore/linalg/ldl/tile.h"

#define TILE_NAME lp_subtract_product_avx512
#define TILE_TARGET AVX512_TARGET
#define TILE_LANES 8
#define TILE_VECTORS 2
#define TILE_ROWS 8
#define TILE_ADD_PRODUCT AVX512_ADD_PRODUCT
#include "lpcore/linalg/ldl/tile.h"

#define TILE_NAME lp_subtract_wide_avx512
#define TILE_TARGET AVX512_TARGET
#define TILE_LANES 8
#define TILE_VECTORS 4
#define TILE_ROWS 6
#define TILE_ADD_PRODUCT AVX512_ADD_PRODUCT
#include "lpcore/linalg/ldl/tile.h"

static inline void lp_subtract_any_avx512(const lp_product *product) {
    const int n_strips = (product->n_cols + LP_STRIP - 1) / LP_STRIP;
    if (n_strips == 1) lp_subtract_narrow_avx512(product);
    else if (n_strips % 4 == 0 || n_strips % 4 == 3) lp_subtract_wide_avx512(product);
    else lp_subtract_product_avx512(product);
}

static inline int lp_best_path(void) {
    if (__builtin_cpu_supports("avx512f")) return LP_AVX512_PATH;
    return lp_has_avx2() && __builtin_cpu_supports("fma") ? LP_AVX2_PATH : LP_PORTABLE_PATH;
}

static inline void lp_subtract_product(const lp_product *product, int path) {
    if (path == LP_AVX512_PATH) lp_subtract_any_avx512(product);
    else if (path == LP_AVX2_PATH) lp_subtract_product_avx2(product);
    else lp_subtract_product_portable(product);
}
#else
static inline int lp_best_path(void) { return LP_PORTABLE_PATH; }

static inline void lp_subtract_product(const lp_product *product, int path) {
    lp_subtract_product_portable(product);
}
#endif

#endif
