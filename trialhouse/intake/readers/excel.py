"""Excel and OpenDocument workbooks."""

from pathlib import Path

from trialhouse.intake.readers.export import Grid, Unreadable
from trialhouse.text import listing, suggestion


def read_excel(path: Path, sheet: str | None) -> Grid:
    """Read the named sheet, or the only one that holds data."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        with CalamineWorkbook.from_path(str(path)) as workbook:
            names = workbook.sheet_names
            if sheet and sheet not in names:
                raise Unreadable(f"it has no sheet `{sheet}`. {suggestion(sheet, names)}")
            sheets = [workbook.get_sheet_by_name(name) for name in ([sheet] if sheet else names)]
            filled = [each for each in sheets if each.height] or sheets[:1]
            if len(filled) > 1:
                raise Unreadable(
                    f"the sheets {listing(f'`{each.name}`' for each in filled)} all hold data. "
                    "Choose one with the source's `sheet`."
                )
            return Grid.from_rows(enumerate(filled[0].to_python(skip_empty_area=False), 1))
    except CalamineError as error:
        raise Unreadable(f"it is not a sound workbook ({error}). Export it again.") from None
