/* One form of lp_subtract_product, which product.h includes once for each kind of processor.
 *
 * A tile of TILE_ROWS rows by TILE_VECTORS vectors stays in registers. At an edge the last row or
 * strip is computed again and not stored, so the inner loop has no special case.
 */
TILE_TARGET static void TILE_NAME(const lp_product *given) {
    typedef double vector __attribute__((vector_size(8 * TILE_LANES), aligned(8), may_alias));
    const lp_product p = *given;
    for (int i = 0; i < p.n_rows; i += TILE_ROWS) {
        const int n_rows = p.n_rows - i < TILE_ROWS ? p.n_rows - i : TILE_ROWS;
        const double *left[TILE_ROWS];
        double *target[TILE_ROWS];
        for (int r = 0; r < TILE_ROWS; r++) {
            const int row = i + (r < n_rows ? r : n_rows - 1);
            left[r] = p.left + row * p.left_stride;
            target[r] = p.target + p.row_place[row] * p.target_stride;
        }
        for (int j = 0; j < p.n_cols && j - p.overhang < i + n_rows; j += TILE_LANES * TILE_VECTORS) {
            const double *right[TILE_VECTORS];
            vector sum[TILE_ROWS][TILE_VECTORS];
            for (int v = 0; v < TILE_VECTORS; v++) {
                const int wanted = j + v * TILE_LANES;
                const int col = TILE_LANES < LP_STRIP || wanted < p.n_cols ? wanted : j;
                right[v] = p.right + (size_t)(col - col % LP_STRIP) * p.depth + col % LP_STRIP;
                for (int r = 0; r < TILE_ROWS; r++) sum[r][v] = (vector){0};
            }
            for (int at = j; at < p.n_cols && at < j + TILE_LANES * TILE_VECTORS; at += 8)
                for (int r = 0; r < TILE_ROWS; r++) __builtin_prefetch(target[r] + p.col_place[at], 1);
            /* Each tile fetches a share of the next rows of `left`, which come from far. */
            const double *ahead = left[TILE_ROWS - 1] + p.left_stride + j * TILE_ROWS;
            for (int k = 0; k < TILE_ROWS * TILE_LANES * TILE_VECTORS && p.depth > 32; k += 8)
                __builtin_prefetch(ahead + k);
#pragma GCC unroll 2
            for (size_t k = 0; k < (size_t)p.depth; k++)
#pragma GCC unroll 8
                for (int r = 0; r < TILE_ROWS; r++)
#pragma GCC unroll 4
                    for (int v = 0; v < TILE_VECTORS; v++)
                        sum[r][v] = TILE_ADD_PRODUCT(sum[r][v], left[r][k],
                                                     *(const vector *)(right[v] + k * LP_STRIP));
#pragma GCC unroll 4
            for (int v = 0; v < TILE_VECTORS; v++) {
                const int *place = p.col_place + j + v * TILE_LANES;
                const int n_left = p.n_cols - j - v * TILE_LANES;
                if (n_left >= TILE_LANES && place[TILE_LANES - 1] - place[0] == TILE_LANES - 1) {
#pragma GCC unroll 8
                    for (int r = 0; r < TILE_ROWS; r++)
                        if (r < n_rows) *(vector *)(target[r] + place[0]) -= sum[r][v];
                } else if (n_left > 0) {
                    double items[TILE_ROWS][TILE_LANES];
#pragma GCC unroll 8
                    for (int r = 0; r < TILE_ROWS; r++) *(vector *)items[r] = sum[r][v];
                    for (int lane = 0; lane < TILE_LANES && lane < n_left; lane++)
                        for (int r = 0; r < n_rows; r++) target[r][place[lane]] -= items[r][lane];
                }
            }
        }
    }
}

#undef TILE_NAME
#undef TILE_TARGET
#undef TILE_LANES
#undef TILE_VECTORS
#undef TILE_ROWS
#undef TILE_ADD_PRODUCT
