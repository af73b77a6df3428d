"""Write the analysis data for Stata, SPSS and R, with scripts that refit the benchmarks."""

import argparse
from pathlib import Path

from flows.cli.commands import add_folder

_FORMATS = ["stata", "spss", "csv", "parquet"]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_folder(parser)
    parser.add_argument("--to", metavar="DIR", type=Path, help="(default: FOLDER/export)")
    parser.add_argument(
        "--format", action="append", choices=_FORMATS, help="may be repeated (default: all)"
    )


def execute(arguments: argparse.Namespace) -> None:
    from trialhouse.export.writing import write_export
    from trialhouse.plan import load_plan
    from trialhouse.study.folder import StudyFolder
    from trialhouse.study.notices import notices
    from trialhouse.study.published import published

    study = StudyFolder.at(arguments.folder)
    resolved, target = load_plan(study.plan), arguments.to or study.root / "export"
    with published(study, resolved) as connection:
        files = write_export(connection, resolved, target, arguments.format or _FORMATS)
        print(*notices(connection), "These files hold participant-level data:", *files, sep="\n")
