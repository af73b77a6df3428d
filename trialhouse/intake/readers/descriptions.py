"""Tells a row of descriptions or units, under the header, from a row of odd answers."""

import re
from collections.abc import Sequence
from itertools import zip_longest

from trialhouse.intake.readers.export import Export, Hints, folded, loose, shape

DASHES = "[-_=/:*]+"
"""What stands under a column that has no unit."""

_NUMBER = re.compile(r"[-+]?[0-9.,]*[0-9]")
_UNIT = re.compile(
    r"[(\[].+[)\]]|%|[kmµ]?g|[kcm]?m|m?l|lbs?|mm ?hg|bpm|kcal|°[cf]|\w{2,}/\w+|points|count|units?"
    r"|(year|yr|month|week|day|hour|minute|min|second)s?"
)
# A REDCap dictionary and an XLSForm's sheets, whose first row is often unlike the rest.
_CODEBOOKS = ({"field_type", "form_name"}, {"type", "name"}, {"list_name"})


def skip_descriptions(
    export: Export, body: Sequence[tuple[int, Sequence[str]]], hints: Hints
) -> None:
    """Count the first of some numbered rows as part of the header, if it is no answer."""
    if any(names <= set(map(loose, export.header)) for names in _CODEBOOKS):
        return
    columns = [each for each in zip_longest(*(row for _, row in body), fillvalue="") if any(each)]
    if columns and (_has_other_shapes(columns, hints) or _has_only_units(columns)):
        export.last_header_row = body[0][0]
        export.heading = [export.header, body[0][1]]
        export.note(
            "descriptions",
            "descriptions or units under the header, so left out. If these are answers, list "
            "their words under the items' `missing`.",
            [body[0][0]],
        )


def _has_other_shapes(columns: list[tuple[str, ...]], hints: Hints) -> bool:
    """Whether the first row has words where the others have a pattern, and fits them nowhere.

    Every column is looked at, so that all the sources of one file number its rows alike.
    """
    words = set(map(folded, hints.words))
    misfits, is_over_figures = set(), False
    for first, *others in columns:
        if not (own := shape(first)):
            continue
        shapes = list(filter(None, map(shape, others)))
        if own in shapes or folded(first) in words or _NUMBER.fullmatch(own):
            return False
        if shapes and len(set(shapes)) * 2 <= len(shapes):
            misfits.add(own)
            is_over_figures |= "9" in shapes[0]
    return is_over_figures and len(misfits) > 1


def _has_only_units(columns: list[tuple[str, ...]]) -> bool:
    """Whether the first row has only units and dashes, even where every other row is named."""

    def is_void(cell: str) -> bool:
        return bool(re.fullmatch(f"({DASHES}|n/a)?", shape(cell)))

    first, *others = columns[0]
    cells = [shape(column[0]) for column in columns]
    return (
        bool(others)
        and len(columns) > 1
        and (is_void(first) or first.strip()[0] in "([")
        and not any(is_void(cell) or shape(cell) == shape(first) for cell in others)
        and all(is_void(cell) or _UNIT.fullmatch(cell) for cell in cells)
        and any(cell not in ("", "n/a") for cell in cells)
    )
