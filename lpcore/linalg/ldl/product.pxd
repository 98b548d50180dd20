"""What product.h offers."""


cdef extern from "lpcore/linalg/ldl/product.h" nogil:
    enum:
        STRIP "LP_STRIP"

    ctypedef struct Product "lp_product":
        int n_rows
        int n_cols
        int depth
        int overhang
        const double* left
        size_t left_stride
        const double* right
        double* target
        size_t target_stride
        const int* row_place
        const int* col_place

    int best_path "lp_best_path" ()  # the processor has every lower one too
    void subtract_product "lp_subtract_product" (const Product* product, int path)
