"""A module for each method, or close family of methods, that a plan can name."""

from collections.abc import Callable
from pkgutil import resolve_name
from typing import Any

from trialhouse.plan.methods import Method


def estimator_of(method: Method) -> Callable[..., Any]:
    """The function that a method's record names. Its module is imported only when it is used."""
    function: Callable[..., Any] = resolve_name(f"{__name__}.{method.estimator}")
    return function
