"""Tables that describe the study rather than estimate an effect."""

from trialhouse.plan.model.base import Section, Several, Text


class Descriptives(Section):
    """What `marts.descriptives` and `marts.missing_patterns` cover."""

    variables: Several[Text] = []
    """The variables to describe. Left out: every attribute, measure and outcome that is a number
    or has `values`."""
    patterns: Several[Text] = []
    """The variables whose patterns of missing values are counted. Left out: the outcomes."""
