"""Hides small counts of people, and what would give them away."""

from collections.abc import Sequence
from dataclasses import dataclass

from trialhouse.report import formats
from trialhouse.report.content import Number
from trialhouse.study.warehouse import Row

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
        small = [count for count in counts if self.is_small(count)]
        if not small or self.is_small(sum(counts)):
            return cells
        fewest, most = len(small), len(small) * (self.minimum - 1)
        if len(small) > 1 and fewest < sum(small) < most:
            return cells
        larger = sorted(count for count in counts if count >= self.minimum)
        if larger:
            cells[counts.index(larger[0])] = MASKED
            hidden = sum(small) + larger[0]
            fewest = max([fewest, *(hidden - each for each in larger[1:2])])
            most = min(most, hidden - self.minimum)
        if len(small) == 1 and fewest < most:
            return cells
        # Two counts below 5 that add up to 8 are both 4, so here even `<5` would say too much.
        return [MASKED if self.is_small(n) else cell for n, cell in zip(counts, cells, strict=True)]

    def hides(self, counts: Sequence[int]) -> list[bool]:
        """Which of some counts whose total is shown are masked."""
        return [cell is not None and cell.value is None for cell in self.parts(counts)]

    def shares(self, rows: Sequence[Row], count: str, total: int) -> list[Number]:
        """Each row's count, in the column named, with its `share` of the total in percent."""
        counts = [row[count] for row in rows]
        cells = self.parts([*counts, max(total - sum(counts), 0)])
        return [
            Number(f"{cell} ({row['share']:.1%})") if cell.value is not None and total else cell
            for row, cell in zip(rows, cells, strict=False)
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
