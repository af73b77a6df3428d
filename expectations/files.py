"""Expectations of the exports as they were opened, before anything is built from them."""

from collections.abc import Iterator
from functools import partial

import pandas as pd
from great_expectations import expectations as gxe

from expectations.suite import Suite
from trialhouse.intake.columns import SourceFile, folded
from trialhouse.intake.exports import Exports
from trialhouse.text import listing


def file_suites(exports: Exports) -> Iterator[Suite]:
    """Each file has the columns that the plan names, and real and simulated files do not mix."""
    readers: dict[str, list[SourceFile]] = {}
    for file in exports.files:
        sheet = f" ({file.source.sheet})" if file.source.sheet else ""
        readers.setdefault(file.file + sheet, []).append(file)
    for name, files in readers.items():
        required = {folded(column) for file in files for column in file.required}
        absent = {folded(each) for file in files for each in file.required if not file.has(each)}
        yield Suite(name, pd.DataFrame(columns=sorted(required - absent))).stop(
            "columns_present",
            gxe.ExpectTableColumnsToMatchSet(column_set=sorted(required), exact_match=False),
            partial(_missing_columns, files),
        )
    simulated = sorted(exports.simulated)
    kinds = pd.DataFrame({"is_simulated": [name in simulated for name in exports.hashes]})
    yield Suite("files", kinds).stop(
        "simulated_and_real_do_not_mix",
        gxe.ExpectColumnUniqueValueCountToBeBetween(column="is_simulated", max_value=1),
        lambda _: [f"{listing(simulated)}: simulated, beside real exports. Remove the simulated."],
    )


def _missing_columns(files: list[SourceFile], _: pd.DataFrame) -> list[str]:
    return [
        file.missing_column(column)
        for file in files
        for column in file.required
        if not file.has(column)
    ]
