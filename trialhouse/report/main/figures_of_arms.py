"""Each arm's own figures, as observed in an analytic sample."""

import math
from dataclasses import dataclass
from functools import cached_property

from trialhouse.plan.fits import Fit
from trialhouse.plan.model.analysis import BENCHMARK
from trialhouse.report import formats
from trialhouse.report.content import Number
from trialhouse.report.context import Context, grouped
from trialhouse.report.estimate_table import digits_of_means
from trialhouse.report.masking import MASKED
from trialhouse.study.warehouse import Row

_BY_ARM = """
    select sample_id, arm, count(*) as n, avg(outcome_value) as mean,
        var_pop(outcome_value) as spread
    from marts.sample_members
    where left_out is null and outcome_value is not null and list_contains(?, sample_id)
    group by all
"""


@dataclass(frozen=True)
class Side:
    """One or more arms."""

    n: int
    mean: float
    sd: float | None
    is_share: bool

    @property
    def events(self) -> int:
        """Of a share."""
        return round(self.mean * self.n)


class ArmFigures:
    """For the benchmark of every analysis."""

    def __init__(self, context: Context) -> None:
        self.context = context

    @cached_property
    def _samples(self) -> dict[int, list[Row]]:
        resolved = self.context.resolved
        numbers = {resolved.sample_ids[f.sample] for f in resolved.fits if f.variant == BENCHMARK}
        return grouped(self.context.rows(_BY_ARM, [*numbers, -1]), lambda row: row["sample_id"])

    def sides(self, row: Row, fit: Fit | None = None) -> tuple[Side, Side] | None:
        """What a row compares, if that is two sets of arms. `fit` picks one of a model's waves."""
        context, fit = self.context, fit or self.context.fit(row)
        if fit.record.section != "impacts" or not (arms := self._arms_of(row, fit)):
            return None
        if "event" in fit.extras:
            counts = [
                (row[f"n_{side}"], row[f"events_{side}"]) for side in ("treatment", "control")
            ]
            found = [
                Side(n, events / n, None, True) for n, events in counts if n and events is not None
            ]
        else:
            rows = self._samples.get(context.resolved.sample_ids[fit.sample], [])
            is_share = context.resolved.variables[fit.outcome].is_binary
            parts = ([each for each in rows if each["arm"] in own] for own in arms)
            found = [_together(own, is_share) for own in parts if own]
        return (found[0], found[1]) if len(found) == 2 else None

    def _arms_of(self, row: Row, fit: Fit) -> tuple[list[str], list[str]] | None:
        control, *others = arms = [each["arm"] for each in self.context.arms]
        term = row["term"].removesuffix(f": {row['part']}")
        pairs = {f"{a} - {b}": ([a], [b]) for a in arms for b in arms}
        pairs |= {"pooled": (others, [control])} | {arm: ([arm], [control]) for arm in others}
        for at, name in enumerate(fit.factors):
            without = [arm for arm in arms if arm.split(" / ")[at] == control.split(" / ")[at]]
            pairs[name] = ([arm for arm in arms if arm not in without], without)
        return pairs.get(term)

    def texts(self, sides: tuple[Side, Side], *, in_a_sentence: bool = False) -> list[Number]:
        """With the same decimals on both sides."""
        decimals = digits_of_means(*((side.n, side.mean, side.sd) for side in sides))
        cells = []
        for side in sides:
            mean, sd = formats.number(side.mean, decimals), formats.number(side.sd, decimals)
            if side.is_share:
                text = f"{side.events:,} of {side.n:,} ({side.mean:.1%})"
            elif in_a_sentence:
                text = f"{mean} ({f'SD {sd}, ' * bool(sd)}n = {side.n:,})"
            else:
                text = f"{mean}{f' ± {sd}' * bool(sd)} ({side.n:,})"
            counts = [side.n, *([side.events, side.n - side.events] if side.is_share else [])]
            cells.append(MASKED if self.context.masking.is_small(*counts) else Number(text))
        return cells


def _together(arms: list[Row], is_share: bool) -> Side:
    n = sum(each["n"] for each in arms)
    mean = sum(each["n"] * each["mean"] for each in arms) / n
    squares = sum(each["n"] * (each["spread"] + (each["mean"] - mean) ** 2) for each in arms)
    return Side(n, mean, math.sqrt(squares / (n - 1)) if n > 1 else None, is_share)
