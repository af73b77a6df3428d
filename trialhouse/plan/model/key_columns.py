"""A key that is one column, or several whose cells combine as `a / b`."""

from typing import Annotated

from pydantic import AfterValidator, GetPydanticSchema, PlainSerializer

from trialhouse.plan.model.base import Several, Text


def _one_is_text(columns: list[str]) -> str | list[str]:
    """Locks hold a lone column as text."""
    if not columns:
        raise ValueError("this is empty. Name a column or leave the key out.")
    return columns if len(columns) > 1 else columns[0]


_AS_WRITTEN = Annotated[
    Several[Text], AfterValidator(_one_is_text), PlainSerializer(lambda columns: columns)
]
KeyColumns = Annotated[str | list[str], GetPydanticSchema(lambda _, handler: handler(_AS_WRITTEN))]


def columns_of(key: str | list[str] | None) -> list[str]:
    """A key's columns, which are none if it was left out."""
    return [key] if isinstance(key, str) else key or []
