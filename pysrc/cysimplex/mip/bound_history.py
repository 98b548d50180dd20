"""How the bound of a search rose, in a fixed amount of memory."""

from __future__ import annotations

from math import frexp, isfinite, sqrt

from cysimplex.records import ProvedBound

MOST_RECORDS = 500


class BoundHistory:
    """Rising bounds of the plain form, each with its seconds and nodes."""

    def __init__(self) -> None:
        self.records: list[tuple[float, float, int]] = []

    def add(self, bound: float, seconds: float, nodes: int) -> None:
        """Record a better bound. When full, keep the first, and the last in each slice of time."""
        records = self.records
        records.append((bound, seconds, nodes))
        if len(records) == MOST_RECORDS:
            # The slices are narrowest at the start, where a bound moves fastest. They only ever
            # merge in pairs, so thinning again and again opens no hole wider than two of them.
            scale = MOST_RECORDS / 2 / 2.0 ** frexp(sqrt(seconds))[1]
            records[1:] = {int(scale * sqrt(record[1])): record for record in records[1:]}.values()

    def ending_with(self, last: ProvedBound, sign: float) -> tuple[ProvedBound, ...]:
        """Return the finite records in the user's sense. None passes the last, as rounding may."""
        kept = [record for record in self.records if record[0] < last.bound]
        reached = self.records[len(kept)] if len(kept) < len(self.records) else last
        kept.append((last.bound, reached[1], reached[2]))
        return tuple(
            ProvedBound(sign * bound + 0.0, seconds, nodes)
            for bound, seconds, nodes in kept
            if isfinite(bound)
        )
