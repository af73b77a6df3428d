"""A released plan with an option that does nothing keeps running and keeps its hash, and is told."""

import pytest

from tests.support.plans import HEAD, only_mistake, resolve
from trialhouse.plan.canonical import canonical, digest

DESIGN = HEAD.replace("control: c", "control: c, blocks: [site], cluster: school")
ITEMS = "attributes: {x: {}}\nitems: {y: {}, b: {type: integer, min: 0, max: 1}}\n"


def plan(settings):
    return ITEMS + f"analyses: {{a: {{{settings}}}}}"


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ("outcomes: b, method: logit, se: hc3", "`logit` does not use `se: hc3`. It takes `se: cl"),
        ("outcomes: b, method: firth, se: hc1", "`firth` does not use `se: hc1`."),
        ("outcomes: y, method: rank_sum, se: cluster", "`rank_sum` does not use `se: cluster`."),
        ("outcomes: y, method: lee_bounds, adjust: holm", "`lee_bounds` does not use `adjust`."),
        (
            "outcomes: y, covariates: x, variants: {v: {method: lee_bounds}}",
            "not use `covariates`.",
        ),
        ("outcomes: y, method: iptw, blocks: false", "`blocks` changes nothing"),
        ("outcomes: y, replications: 50", "`replications` changes nothing"),
        ("outcomes: y, method: paired_t, contrasts: pooled", "`contrasts` changes nothing"),
    ],
)
def test_an_ignored_option_is_named_with_its_line(settings, said):
    (warning,) = resolve(plan(settings), DESIGN).warnings
    assert (warning.line, said in warning.cause) == (8, True)


def test_an_option_that_a_variant_uses_is_not_idle():
    settings = "outcomes: y, replications: 50, variants: {v: {test: randomisation}}"
    assert resolve(plan(settings), DESIGN).warnings == []


def test_a_new_method_refuses_what_it_would_ignore():
    cause = only_mistake(plan("outcomes: b, method: conditional_logit, se: hc3"), DESIGN)
    assert cause.startswith("`conditional_logit` has no `hc3` errors. Choose from `classical`")


def test_options_that_now_count_keep_the_first_releases_hash():
    variants = (
        "l: {method: logit}, f: {method: firth, se: hc0}, n: {method: negbin}, "
        "i: {method: iv, received: x}, t: {method: paired_t}, r: {method: signed_rank}, "
        "c: {method: change, model: logit}, e: {method: lee_bounds, blocks: false}"
    )
    resolved = resolve(plan(f"outcomes: b, se: cr2, variants: {{{variants}}}"), DESIGN)
    assert (
        digest(canonical(resolved))
        == "9a847b5d3972b0141a120fecd1ac6c6cf730a0e20dd02c2f7318cd6a53e3bd7e"
    )
