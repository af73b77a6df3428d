"""What each method takes and gives. It is data with no numerics, so that `check` stays quick."""

from trialhouse.plan.methods.option import OPTIONS, Option
from trialhouse.plan.methods.record import Errors, Link, Method
from trialhouse.plan.methods.table import CHANGE, METHODS, MODELS

__all__ = ["METHODS", "MODELS", "OPTIONS", "Errors", "Link", "Method", "Option", "method_of"]


def method_of(used: str) -> Method:
    """The record for a row's `method`. A model of change adds its model's name to its own."""
    return METHODS.get(used) or METHODS.get(used.partition("_")[0], CHANGE)
