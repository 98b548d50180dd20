from lpcore.model import Model

MOST_DOUBTED_ROWS: int
NOISE: float

def has_wide_row(model: Model) -> bool: ...
