import pytest

from trialhouse.report import formats
from trialhouse.report.masking import Masking
from trialhouse.report.sections.rating import NOT_MET, WITH, WITHOUT, indicative_rating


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
