"""The refusal of a model that is too large."""


cpdef int check_size(object n_rows, object n_cols, object n_entries) except -1:
    if n_rows + n_cols + n_entries > MAX_ITEMS:
        sizes = (f"{n_rows:,} rows, {n_cols:,} columns and {n_entries:,} nonzeros" if n_entries
                 else f"{n_rows:,} rows and {n_cols:,} columns")
        raise ValueError(f"a model of {sizes} is too large: nonzeros, rows and columns together "
                         f"may number at most {MAX_ITEMS:,}")
    return 0
