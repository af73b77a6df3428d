"""Hides small counts of people, and what would give them away."""

from collections.abc import Sequence
from dataclasses import dataclass

from trialhouse.report import formats
from trialhouse.report.content import Number

MASKED = Number("masked")


@dataclass(frozen=True)
class Masking:
    """With a minimum of 0 nothing is masked."""

    minimum: int

    def is_small(self, *counts: float | None) -> bool:
        """Whether any of the counts is of at least one person, and fewer than the minimum."""
        return self.minimum > 0 and any(
            count is not None and 0 < round(count) < self.minimum for count in counts
        )

    def count(self, count: int | None) -> Number | None:
        """One count."""
        return Number(f"<{self.minimum}") if self.is_small(count) else formats.whole(count)

    def parts(self, counts: Sequence[int]) -> list[Number | None]:
        """Counts whose total is shown. A lone small one takes the next smallest with it."""
        cells = [self.count(count) for count in counts]
        larger = [count for count in counts if count >= self.minimum]
        if sum(map(self.is_small, counts)) == 1 and larger:
            cells[counts.index(min(larger))] = MASKED
        return cells

    def shares(self, counts: Sequence[int], total: int) -> list[Number]:
        """Each count with its percentage of the total."""
        cells = self.parts([*counts, max(total - sum(counts), 0)])[:-1]
        return [
            Number(f"{cell} ({cell.value / total:.1%})")
            if cell.value is not None and total
            else cell
            for cell in cells
            if cell
        ]

    def unless_small(self, figure: Number | None, *counts: float | None) -> Number | None:
        """A figure, unless it rests on, or would reveal, a small count."""
        return MASKED if figure and self.is_small(*counts) else figure

    def mean(
        self, mean: float | None, n: int | None, is_share: bool, decimals: int
    ) -> Number | None:
        """A mean, or a share in percent."""
        if not is_share or mean is None or n is None:
            return self.unless_small(formats.number(mean, decimals), n)
        return self.unless_small(formats.percent(mean), n, mean * n, (1 - mean) * n)
