from collections.abc import Callable

class Watch:
    def __init__(
        self,
        time_limit: float | None = None,
        iteration_limit: int | None = None,
        listener: Callable[[int, int, float, float], object] | None = None,
        interval: float = 1,
    ) -> None: ...
    @property
    def iterations(self) -> int: ...
    @property
    def work(self) -> int: ...
    @property
    def seconds(self) -> float: ...
    def interrupt(self) -> None: ...
