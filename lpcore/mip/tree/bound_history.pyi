MAX_RECORDS: int

class BoundHistory:
    bound: float
    @property
    def records(self) -> list[tuple[float, float, int]]: ...
    def add(self, bound: float, seconds: float, nodes: int) -> None: ...
