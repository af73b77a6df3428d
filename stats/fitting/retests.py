"""Replaces a row's Wald test by the resampled one that the plan asks for."""

from stats.arrays import Floats
from stats.design import Design
from stats.inference.coefficients import Coefficients
from stats.inference.randomisation import RandomisationTest
from stats.inference.resampling import batches, invert_test
from stats.inference.wald import set_interval
from stats.inference.wild_bootstrap import WildBootstrap, flips_whole_blocks, multipliers
from stats.result_rows import Estimate
from stats.task import Task
from stats.terms import Term


def retest(
    task: Task, design: Design, fitted: Coefficients, term: Term, weights: Floats, row: Estimate
) -> None:
    """The interval is of the values that the same draws do not reject."""
    fit, sandwich = task.fit, fitted.sandwich
    kind, draws = fit.settings.test, fit.settings.replications
    if kind == "wald":
        return
    if kind == "randomisation" and row.subgroup:
        row.add_note("wald_instead")
        return
    assert sandwich and row.estimate is not None and row.std_error
    random = task.random(kind, row.term, row.subgroup)
    test: RandomisationTest | WildBootstrap
    if kind == "randomisation":
        has_blocks = fit.has_block_effects and design.by_block is None
        test = RandomisationTest(design, term, has_blocks, draws, random)
        estimate = test.estimate
    else:
        influence = fitted.influence(weights)
        groups = (
            sandwich.wls.blocks if flips_whole_blocks(sandwich, [influence]) else sandwich.units
        )
        count, estimate = groups.max() + 1, row.estimate
        sizes = batches(draws, sandwich.units.max() + 1)
        signs = (random.choice(multipliers(count), (size, count)).T for size in sizes)
        test = WildBootstrap(sandwich, influence, groups, signs)
    row.test, row.replications, row.p_value = kind, draws, test.p_value(estimate)
    row.p_value_is_bound = row.p_value * (draws + 1) < 1.5
    if row.scale != "difference":
        row.add_note("another_interval")
        return
    set_interval(row, *invert_test(test.p_value, estimate, row.std_error, fit.settings.alpha), kind)
    if None in (row.ci_low, row.ci_high):
        row.add_note("unbounded_interval")
