"""`solve_many`, and the ways in which it spreads its work."""

# Pickles that Dask has made name it here.
from cysimplex.batch.many import BatchError as BatchError
