from types import SimpleNamespace

import numpy as np
import pytest

from tests.support.fits import estimates_of, sample_of
from trialhouse.report import formats
from trialhouse.report.masking import Masking
from trialhouse.report.small_estimates import SmallEstimates
from trialhouse.report.supplement.disposition import mask_events, mask_steps
from trialhouse.report.supplement.rating import NOT_MET, WITH, WITHOUT, indicative_rating


@pytest.mark.parametrize(
    ("p_value", "text"),
    [(0, "<0.001"), (0.0009, "<0.001"), (0.001, "0.001"), (0.04971, "0.0497"), (0.0503, "0.050")],
)
def test_p_values(p_value, text):
    assert str(formats.p_value(p_value)) == text


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [(-0.001, 1, "0.00"), (0.001234, 0.0005, "0.00123"), (12345.678, 321, "12,346")],
)
def test_rounding_follows_the_standard_error(value, error, text):
    assert str(formats.number(value, formats.decimals_for(error))) == text


@pytest.mark.parametrize(
    ("counts", "shown"),
    [
        ([0, 5, 40], ["0", "5", "40"]),
        ([4, 9, 40], ["<5", "masked", "40"]),
        ([1, 2, 40], ["<5", "<5", "40"]),
        # Each of these is the only way to make its total from what `<5` would tell.
        ([4, 4, 9, 40], ["masked", "masked", "masked", "40"]),
        ([1, 1, 9, 40], ["masked", "masked", "masked", "40"]),
        ([1, 5, 40], ["masked", "masked", "40"]),
        ([4, 5, 5], ["masked", "masked", "5"]),
    ],
)
def test_a_lone_small_count_cannot_be_found_by_subtraction(counts, shown):
    assert list(map(str, Masking(5).parts(counts))) == shown


@pytest.mark.parametrize(
    ("attrition", "equivalence", "rating"),
    [
        (["low"], ["not_met"], WITHOUT),
        (["low", "high"], ["met", "met_with_adjustment"], WITH),
        (["high"], ["met", "needs_adjustment"], NOT_MET),
        (["high"], [], NOT_MET),
    ],
)
def test_the_indicative_rating(attrition, equivalence, rating):
    assert indicative_rating(attrition, equivalence) == rating


def test_no_step_of_the_disposition_gives_another_away():
    steps = [
        ("enrolled", None, 40, "40"),
        ("completed", None, 37, "masked"),
        ("missed", None, 3, "<5"),
        ("discontinued", None, 9, "9"),
        ("discontinued", "moved", 7, "masked"),
        ("discontinued", "died", 2, "masked"),
        ("population", "treated", 39, "masked"),
        ("population", "adherent", 20, "20"),
    ]
    rows = [dict(zip(("stage", "detail", "n"), step, strict=False)) for step in steps]
    mask_steps(Masking(5), rows)
    assert [str(row["shown"]) for row in rows] == [step[3] for step in steps]


def test_no_row_of_the_safety_tables_gives_another_away():
    # 20 - 12 - 6 would give the 2 with the worst grade, and 23 - 15 - 6 the 2 who harmed themselves.
    events = [
        (None, "all", 20, False),
        (None, "worst_grade", 12, False),
        (None, "worst_grade", 6, True),
        (None, "worst_grade", 2, False),
        ("distress", "all", 15, False),
        ("fall", "all", 6, True),
        ("fall", "worst_grade", 6, True),
        ("self_harm", "all", 2, False),
    ]
    keys = ("event", "breakdown", "n_participants")
    rows = [dict(zip(keys, event, strict=False), n_at_risk=60) for event in events]
    mask_events(Masking(5), rows)
    assert [row["is_masked"] for row in rows] == [event[3] for event in events]


@pytest.mark.parametrize(("lost", "is_hidden"), [(2, True), (5, False)])
def test_mcnemars_estimate_is_masked_when_few_changed_one_way(lost, is_hidden):
    # The counts are read from the estimator's note, so the row must be a real one.
    before, after = np.repeat([[0, 0, 1, 1], [0, 1, 0, 1]], [20, 9, lost, 20], axis=1)
    sample = sample_of(after, inputs={"b@baseline": before})
    (row,) = estimates_of("{method: mcnemar, outcomes: b}", sample)
    context = SimpleNamespace(
        masking=Masking(5),
        arm_summaries=lambda fit: [],
        estimates=[vars(row)],
        fit=lambda row: SimpleNamespace(sample="all"),
        resolved=SimpleNamespace(variables={"b": sample}, sample_ids={"all": 1}),
    )
    assert SmallEstimates(context).hides(vars(row)) == is_hidden
