"""The interfaces of other packages, answered by this solver."""
