"""Quoting for SQL that Python writes."""


def quoted(name: str) -> str:
    """An identifier that is safe whatever it holds."""
    return '"' + name.replace('"', '""') + '"'


def literal(text: object) -> str:
    """A string literal that is safe whatever it holds; None is NULL."""
    return "null" if text is None else "'" + str(text).replace("'", "''") + "'"
